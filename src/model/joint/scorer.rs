//! Scores candidate words with a stored model.

use super::{evidence::Evidence, search::Scorer};
use crate::{
    kernel::Kernel,
    model::{
        dictionary::{Profile, Trie},
        perceptron::{
            Bucket,
            features::{self, Word},
            home,
        },
    },
    text::Chars,
};

pub(super) struct StoredScorer<'a, K> {
    pub(super) kernel: K,
    pub(super) chars: &'a Chars,
    pub(super) trie: Trie<'a>,
    /// Empty to leave the perceptron out.
    pub(super) buckets: &'a [Bucket],
    pub(super) evidence: Evidence<'a>,
    /// Multiplies every score.
    pub(super) scale: i32,
}

impl<K: Kernel> StoredScorer<'_, K> {
    #[inline(always)]
    fn profile(&self, start: usize, end: usize) -> Profile {
        self.trie.profile(&self.chars.codes[start..end])
    }

    #[inline(always)]
    fn add(&self, sum: &mut K::Sum, key: u32) {
        *sum = self.kernel.add_matches(*sum, &self.buckets[home(key, self.buckets.len())], key);
    }
}

impl<K: Kernel> Scorer for StoredScorer<'_, K> {
    #[inline(always)]
    fn word(&self, start: usize, end: usize) -> Word {
        Word::new(&self.chars.codes[start..end], self.profile(start, end))
    }

    #[inline(always)]
    fn word_score(&self, word: &Word, start: usize, end: usize) -> i32 {
        let mut sum = self.kernel.zero();
        if !self.buckets.is_empty() {
            features::of_word(
                word,
                self.chars,
                (start, end),
                |start, end| self.profile(start, end),
                #[inline(always)]
                |key| self.add(&mut sum, key),
            );
        }
        (self.kernel.total(sum) + i32::from(self.evidence.bonus(word.hash, word.profile, end - start)))
            * self.scale
    }

    #[inline(always)]
    fn pair_score(&self, previous: &Word, word: &Word) -> i32 {
        let mut sum = self.kernel.zero();
        if !self.buckets.is_empty() {
            features::of_pair(
                previous,
                word,
                #[inline(always)]
                |key| self.add(&mut sum, key),
            );
        }
        self.kernel.total(sum) * self.scale
    }
}
