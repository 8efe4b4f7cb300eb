//! Word lists: the big compiled lexicon, which is evidence, and user words, which always win.

pub(crate) mod user;

use crate::text::WordHash;

/// The longest entry that decoders look up, in characters.
pub(crate) const LONGEST_EVIDENCE: usize = 16;

/// A compiled word list that the model reads as evidence.
#[derive(Clone)]
pub struct Lexicon {}

impl Lexicon {
    /// Compiles words in memory.
    pub fn from_words<W: AsRef<str>>(_words: impl IntoIterator<Item = W>) -> crate::Result<Lexicon> {
        Ok(Lexicon {})
    }

    #[inline]
    pub(crate) fn contains(&self, _word: WordHash) -> bool {
        false
    }

    /// Starts fetching the memory that `contains(word)` will read.
    #[inline]
    pub(crate) fn prefetch(&self, _word: WordHash) {}

    /// The number of entries.
    pub(crate) fn entries(&self) -> usize {
        0
    }
}
