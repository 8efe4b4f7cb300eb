//! `qieci run`.

use crate::{Error, Result};

/// Not built yet
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_args: Args) -> Result<()> {
    Err(Error::usage("not built yet"))
}
