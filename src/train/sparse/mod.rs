//! What the generative and latent trainers share: the corpus as feature numbers, and AdaGrad over it.

mod examples;
mod weights;
mod words;

pub(crate) use examples::{Examples, Place};
pub(crate) use weights::{Row, Weights};
pub(crate) use words::vocabulary;
