//! Bloom filters of user words and their beginnings, small enough to share a cache with the model.

use crate::{
    store::prefetch,
    text::{Code, WordHash},
};

/// A string that may be a word or the start of one: its hash, and its first position.
pub(super) type Candidate = (WordHash, u32);

const PAIR_BITS: u32 = 19;
/// So many candidates are fetched before the first of them is tested.
pub(super) const GROUP: usize = 64;

pub(super) struct Filter {
    /// A bit for the first two characters of each word. Every position is tested here, and few go on.
    pairs: Box<[u32; 1 << (PAIR_BITS - 5)]>,
    /// A hash chooses a cell and two bits of it. A word sets those, and a beginning the same two rotated.
    cells: Vec<u32>,
}

#[inline(always)]
fn pair_bit(first: Code, second: Code) -> usize {
    ((u32::from(second) << 16 | u32::from(first)).wrapping_mul(0x9E37_79B1) >> (32 - PAIR_BITS)) as usize
}

#[inline(always)]
fn place(cells: &[u32], hash: WordHash) -> (usize, u32) {
    let bits = hash.rough_bits();
    ((((bits >> 32) * cells.len() as u64) >> 32) as usize, 1 << (bits >> 32 & 31) | 1 << (bits >> 27 & 31))
}

/// Whether the string may start a longer word, and whether it may be one, as 1 or 0.
#[inline(always)]
fn test(cells: &[u32], hash: WordHash) -> (usize, usize) {
    let (cell, mask) = place(cells, hash);
    ((!cells[cell].rotate_right(11) & mask == 0).into(), (!cells[cell] & mask == 0).into())
}

impl Filter {
    pub(super) fn with_room(characters: usize) -> Filter {
        Filter { pairs: bytemuck::zeroed_box(), cells: vec![0; (characters / 4).max(1 << 11)] }
    }

    /// Gives the word's hash.
    pub(super) fn add(&mut self, word: &[Code]) -> WordHash {
        if let [first, second, ..] = *word {
            self.pairs[pair_bit(first, second) / 32] |= 1 << (pair_bit(first, second) % 32);
        }
        (1..).zip(word).fold(WordHash::default(), |hash, (length, &code)| {
            let (cell, mask) = place(&self.cells, hash.then(code));
            self.cells[cell] |= if length == word.len() { mask } else { mask.rotate_left(11) };
            hash.then(code)
        })
    }

    /// Puts the characters that may be words into `complete`, and gives their number.
    #[inline(always)]
    pub(super) fn single_characters(&self, codes: &[Code], complete: &mut [Candidate]) -> usize {
        let mut words = 0;
        for (&code, start) in codes[..codes.len() - 1].iter().zip(0..) {
            let hash = WordHash::default().then(code);
            complete[words] = (hash, start);
            words += test(&self.cells, hash).1;
        }
        words
    }

    /// Puts the characters that may start longer words into `growing`, and gives their number.
    #[inline(always)]
    pub(super) fn starts(&self, codes: &[Code], growing: &mut [Candidate]) -> usize {
        let (pairs, mut count) = (&*self.pairs, 0);
        for (two, start) in codes.windows(2).zip(0..) {
            let bit = pair_bit(two[0], two[1]);
            growing[count].1 = start;
            count += (pairs[bit / 32] >> (bit % 32) & 1) as usize;
        }
        for (hash, start) in &mut growing[..count] {
            *hash = WordHash::default().then(codes[*start as usize]);
        }
        count
    }

    /// Makes each of `growing` `length` characters long, and keeps those that may grow on. Gives their
    /// number, and that of the possible words in `complete`. There is no branch, so cache misses overlap.
    #[inline(always)]
    pub(super) fn grow(
        &self,
        codes: &[Code],
        length: usize,
        growing: &mut [Candidate],
        complete: &mut [Candidate],
    ) -> (usize, usize) {
        let count = growing.partition_point(|&(_, start)| start as usize + length < codes.len());
        let (cells, mut kept, mut words) = (&self.cells[..], 0, 0);
        for group in (0..count).step_by(GROUP).map(|first| first..count.min(first + GROUP)) {
            for (hash, start) in &mut growing[group.clone()] {
                *hash = hash.then(codes[*start as usize + length - 1]);
                prefetch(cells, place(cells, *hash).0);
            }
            for index in group {
                let candidate = growing[index];
                let (is_prefix, is_word) = test(cells, candidate.0);
                (growing[kept], complete[words]) = (candidate, candidate);
                (kept, words) = (kept + is_prefix, words + is_word);
            }
        }
        (kept, words)
    }
}
