//! A fast, accurate Chinese word segmenter.

#![deny(missing_docs, unsafe_code)]
#![allow(dead_code, unused_imports)]

// A module imports only from those above it.
mod error;

mod store;
mod text;

mod lexicon;

mod rules;

mod model;

mod segmenter;

mod eval;
mod train;

mod io;

mod pipeline;

mod cli;
#[cfg(feature = "python")]
mod python;

#[doc(hidden)]
pub use cli::run_command;
pub use error::{Error, ErrorKind, Result};
pub use lexicon::Lexicon;
pub use model::{Decoder, Model};
pub use segmenter::{Buffer, Segmenter, SegmenterBuilder};
pub use text::{Token, TokenKind};
