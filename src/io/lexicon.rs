//! Reads lexicons and word lists from files.

use std::path::Path;

use crate::{Lexicon, Result};

/// Calls `each` with every word of a list in any format that `lexicon build` reads, and with its
/// frequency and part-of-speech tag where the list gives them.
pub(crate) fn read_word_list(
    path: &Path,
    mut each: impl FnMut(&str, Option<u64>, Option<&str>),
) -> Result<()> {
    super::files::read_lines(path, None, |_, line| {
        let mut fields = line.split_whitespace();
        if let Some(word) = fields.next() {
            each(word, fields.next().and_then(|count| count.parse().ok()), fields.next());
        }
        Ok(())
    })
}

impl Lexicon {
    /// Maps a compiled lexicon, or compiles a word list in memory.
    pub fn open(path: impl AsRef<Path>) -> Result<Lexicon> {
        let mut words = Vec::new();
        read_word_list(path.as_ref(), |word, _, _| words.push(word.to_owned()))?;
        Lexicon::from_words(words)
    }
}
