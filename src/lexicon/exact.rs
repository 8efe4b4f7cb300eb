//! A table from the hashes of user words to their wishes. Unlike a standard map, it can be prefetched.

use crate::{store::prefetch, text::WordHash};

/// What the table holds for a word.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub(super) wish: u32,
    /// Whether its codes identify it: it has no digit, space or rare character.
    pub(super) plain: bool,
}

/// Linear probing. An empty slot has the hash of no characters.
pub(super) struct Exact(Vec<(WordHash, Entry)>);

impl Exact {
    /// It takes at most so many entries.
    pub(super) fn with_room(entries: usize) -> Exact {
        Exact(vec![Default::default(); entries * 3 / 2 + 1])
    }

    #[inline]
    fn home(&self, hash: WordHash) -> usize {
        (((hash.rough_bits() >> 32) * self.0.len() as u64) >> 32) as usize
    }

    /// The slot that has `hash`, or would get it.
    #[inline]
    fn slot(&self, hash: WordHash) -> usize {
        let mut slot = self.home(hash);
        while self.0[slot].0 != hash && self.0[slot].0 != WordHash::default() {
            slot = if slot + 1 == self.0.len() { 0 } else { slot + 1 };
        }
        slot
    }

    pub(super) fn insert(&mut self, hash: WordHash, entry: Entry) {
        let slot = self.slot(hash);
        self.0[slot] = (hash, entry);
    }

    #[inline]
    pub(super) fn get(&self, hash: WordHash) -> Option<Entry> {
        let (held, entry) = self.0[self.slot(hash)];
        (held != WordHash::default()).then_some(entry)
    }

    #[inline]
    pub(super) fn prefetch(&self, hash: WordHash) {
        prefetch(&self.0, self.home(hash));
    }
}
