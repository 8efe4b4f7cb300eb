//! Trains the latent model.

use super::Task;
use crate::{Result, store::Sections};

pub(super) fn train(_task: &Task, _sections: &mut Sections) -> Result<()> {
    Ok(())
}
