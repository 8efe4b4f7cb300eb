//! A fast, accurate Chinese word segmenter.

#![deny(missing_docs, unsafe_code)]

// A module imports only from those above it.
mod error;

mod kernel;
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
pub use rules::Rule;
pub use segmenter::{Buffer, Segmenter, SegmenterBuilder};
pub use text::{Token, TokenKind};

pub(crate) fn knob(name: &'static str, default: f32) -> f32 {
    static K: std::sync::OnceLock<Vec<(String, f32)>> = std::sync::OnceLock::new();
    let k = K.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_string(), v.parse().ok()?)))
            .collect()
    });
    k.iter().find(|e| e.0 == name).map_or(default, |e| e.1)
}
