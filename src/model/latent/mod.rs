//! The latent model.

use crate::{Result, lexicon::Lexicon, store::Container, text::Chars};

pub(crate) struct Latent {}

/// Space that decoding reuses.
#[derive(Default)]
pub(crate) struct Scratch {}

impl Latent {
    /// `None` if the file does not hold this model.
    pub(crate) fn open(_file: &Container) -> Result<Option<Latent>> {
        Ok(None)
    }

    /// Sets `cuts[i]` for the gap before each position and, if given, the probability of a cut there.
    /// Both are as long as `chars`, and come filled with true and 1.
    pub(crate) fn decode(
        &self,
        _chars: &Chars,
        _lexicons: &[Lexicon],
        _scratch: &mut Scratch,
        _cuts: &mut [bool],
        _probabilities: Option<&mut [f32]>,
    ) {
    }
}
