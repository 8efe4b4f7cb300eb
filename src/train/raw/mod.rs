//! Learning from unsegmented text.

mod adapt;
mod discover;
mod sample;
mod strings;

use self::discover::NewWord;
pub(crate) use self::{adapt::adapt, discover::discover, sample::Sample};
