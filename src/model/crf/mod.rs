//! The character CRF.
//!
//! B/M/E/S tags and their transitions are a chain of two states over the gaps: each gap has a score
//! for being cut, and each character one for its two gaps being alike (S or M, against B or E).
//! A feature anchored at a character adds to both at four positions, from the one before it on.

pub(crate) mod chain;
pub(crate) mod features;
pub(crate) mod marginals;

use super::dictionary::{LONGEST_WORD, Profile, Trie};
use crate::{
    Result,
    kernel::Kernel,
    store::{Container, Table, Tag, prefetch},
    text::Chars,
};

/// Integer scores count this many to one unit of log odds.
pub(crate) const UNIT: i16 = 20;

pub(crate) const ROWS: &Tag = b"rows    ";

/// How far ahead of its use a pair is fetched, in positions.
const LOOKAHEAD: usize = 32;

pub(crate) struct Crf {
    rows: Table<[[i16; 8]; features::ROWS]>,
}

/// The scores of a batch, and the space to work them out in.
#[derive(Default)]
pub(crate) struct Scores {
    /// For each position: the score of a cut before it, and of its two gaps being alike.
    pub(crate) pairs: Vec<[i16; 2]>,
    /// For each position: the profiles of the words of up to four characters that start there.
    profiles: Vec<[Profile; 4]>,
    ids: Vec<u16>,

    shapes: Vec<u16>,
    /// Words in the making: where each starts, and the slot of its next node.
    growing: Vec<[u32; 2]>,
    found: Vec<(u32, Profile)>,
}

impl Crf {
    pub(crate) fn open(file: &Container) -> Result<Crf> {
        let rows: Table<[[i16; 8]; features::ROWS]> = file.table(ROWS)?;
        if rows.len() == 1 { Ok(Crf { rows }) } else { Err(file.bad_section(ROWS)) }
    }

    #[inline(always)]
    pub(crate) fn rows(&self) -> &[[i16; 8]; features::ROWS] {
        &self.rows[0]
    }

    /// Fills `scores.pairs`.
    #[inline(always)]
    pub(crate) fn score(&self, kernel: impl Kernel, trie: Trie, chars: &Chars, scores: &mut Scores) {
        scores.index(trie, chars);
        let growing = self.add_characters(kernel, trie, scores);
        self.add_long_words(kernel, trie, growing, scores);
    }

    /// Adds characters, pairs and shapes. Gives the number of pairs that may start a longer word.
    #[inline(always)]
    fn add_characters(&self, kernel: impl Kernel, trie: Trie, scores: &mut Scores) -> usize {
        let rows = self.rows();
        let length = scores.pairs.len() - 3;
        // Step `at` adds the features of position `at + 1`, which finishes position `at`.
        let [ids, seconds, thirds] = [1, 2, 3].map(|first| &scores.ids[first..][..length]);
        let [soon, after_soon, later] =
            [LOOKAHEAD, LOOKAHEAD + 1, LOOKAHEAD + 12].map(|ahead| &scores.ids[1 + ahead..][..length]);
        let mut slots: [u32; LOOKAHEAD] =
            std::array::from_fn(|at| trie.pair_slot(scores.ids[at + 1], scores.ids[at + 2]));
        let (shapes, pairs) = (&scores.shapes[..length], &mut scores.pairs[..length]);
        let (growing, profiles) = (&mut scores.growing[..length], &mut scores.profiles[1..][..length]);
        let mut count = 0;
        let mut sum = kernel.load(&[0; 8]);
        for at in 0..length {
            // Three positions are in hand: one fetches its character, one its pair, and one adds both.
            prefetch(trie.singles, later[at].into());
            let slot = trie.pair_slot(soon[at], after_soon[at]);
            prefetch(trie.pairs, slot as usize);
            let pair = trie.pair_at(std::mem::replace(&mut slots[at % LOOKAHEAD], slot), seconds[at]);
            let single = trie.single(ids[at]);
            let weights = kernel.add(kernel.widen(&single.weights), kernel.widen(&pair.weights));
            profiles[at] = [single.profile, pair.node.profile, Profile::NONE, Profile::NONE];
            // The mask changes no shape's number, and saves a check.
            let shape = kernel.load(&rows[usize::from(shapes[at] & 0xFFF)]);
            sum = kernel.add(sum, kernel.add(weights, shape));
            pairs[at] = kernel.pop_pair(&mut sum);
            let link = pair.node.link;
            growing[count] = [at as u32 + 1, link.base() + u32::from(thirds[at])];
            count += usize::from(link.may_have(thirds[at]));
        }
        count
    }

    /// Extends all words by one character at a time, so that their cache misses overlap.
    #[inline(always)]
    fn add_long_words(&self, kernel: impl Kernel, trie: Trie, mut count: usize, scores: &mut Scores) {
        let rows = self.rows();
        let (ids, pairs) = (&scores.ids[..scores.pairs.len()], &mut scores.pairs[..]);
        for length in 3..=LONGEST_WORD {
            let (growing, found) = (&mut scores.growing[..count], &mut scores.found[..count]);
            let mut words = 0;
            count = 0;
            for index in 0..growing.len() {
                prefetch(trie.nodes, growing[(index + LOOKAHEAD).min(growing.len() - 1)][1] as usize);
                let [start, slot] = growing[index];
                // Only a damaged trie has words that run through the padding and off the end.
                let Some(&[last, next, _]) =
                    ids.get(start as usize + length - 1..).and_then(<[u16]>::first_chunk)
                else {
                    continue;
                };
                let node = trie.node_at(slot, last);
                found[words] = (start, node.profile);
                words += usize::from(node.profile != Profile::NONE);
                growing[count] = [start, node.link.base() + u32::from(next)];
                count += usize::from(node.link.may_have(next));
            }
            for &(start, profile) in &found[..words] {
                if let Some(noted) = scores.profiles[start as usize].get_mut(length - 1) {
                    *noted = profile;
                }
                features::word_rows(
                    length,
                    profile,
                    #[inline(always)]
                    |offset, [a, b, c]| {
                        let target =
                            pairs[start as usize + offset - 1..].as_flattened_mut().first_chunk_mut();
                        if let Some(target) = target {
                            let two = kernel.add(kernel.load(&rows[a]), kernel.load(&rows[b]));
                            let three = kernel.add(two, kernel.load(&rows[c]));
                            *target = kernel.store(kernel.add(kernel.load(target), three));
                        }
                    },
                );
            }
            if count == 0 {
                break;
            }
        }
    }
}

impl Scores {
    /// What the dictionary says of a span of the scored batch.
    #[inline(always)]
    pub(crate) fn profile(&self, trie: Trie, chars: &Chars, start: usize, end: usize) -> Profile {
        match self.profiles[start].get(end - start - 1) {
            Some(&profile) => profile,
            None => trie.profile(&chars.codes[start..end]),
        }
    }

    /// Sizes the arrays, and works out where each position's table entries stand.
    #[inline(always)]
    fn index(&mut self, trie: Trie, chars: &Chars) {
        let length = chars.len();
        self.pairs.resize(length, [0; 2]);
        self.pairs[length - 3..].fill([0; 2]);
        self.profiles.resize(length, Default::default());
        self.profiles[length - 2..].fill(Default::default());
        self.ids.resize(length + 2 * LOOKAHEAD, 0);
        if self.shapes.len() < length {
            self.shapes.resize(length, 0);
            self.growing.resize(length, [0; 2]);
            self.found.resize(length, (0, Profile::NONE));
        }
        for (id, &code) in self.ids.iter_mut().zip(&chars.codes) {
            *id = trie.id(code);
        }
        let shapes = &mut self.shapes[..length - 3];
        let (classes, codes) = (&chars.classes[..shapes.len() + 2], &chars.codes[1..][..shapes.len() + 2]);
        for (shape, (classes, codes)) in shapes.iter_mut().zip(classes.windows(3).zip(codes.windows(3))) {
            *shape =
                features::shape_row([classes[0], classes[1], classes[2]], [codes[0], codes[1], codes[2]]);
        }
    }
}
