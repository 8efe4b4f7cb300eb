//! The character CRF.
//!
//! B/M/E/S tags and their transitions are a chain of two states over the gaps: each gap has a score
//! for being cut, and each character one for its two gaps being alike (S or M, against B or E).
//! A feature anchored at a character adds to both at four positions, from the one before it on.

pub(crate) mod chain;
pub(crate) mod features;
pub(crate) mod marginals;

use super::dictionary::{LONGEST_WORD, Pair, Profile, Single, Trie};
use crate::{
    Result,
    kernel::Kernel,
    store::{Container, Memory, Table, Tag, prefetch, prefetch_address},
    text::{Chars, EDGE, Gap, Hits, Position},
};

/// One nat of log odds, in the integers that scores are stored and added in.
pub(crate) const NAT: i16 = 20;

pub(crate) const ROWS: &Tag = b"rows    ";

/// A feature adds to its own position and to so many others. The padding of a batch is as wide.
const REACH: usize = 3;
/// So many positions are fetched while as many before them are added.
const BLOCK: usize = 32;
/// Blocks are scored if they come this near to a Han character or an open gap. No word's features reach further.
const NEAR: usize = LONGEST_WORD + REACH;
/// How far ahead of its use a node is fetched, in words.
const LOOKAHEAD: usize = 32;

/// For each length from one to four, and each position: the profile of the word that starts there.
pub(crate) type Profiles = [Vec<Profile>; 4];

pub(crate) struct Crf {
    rows: Table<[[i16; 8]; features::ROWS]>,
}

/// The scores of a batch, and the space to work them out in.
#[derive(Default)]
pub(crate) struct CrfScores {
    /// For each position: the score of a cut before it, and of its two gaps being alike.
    pub(crate) pairs: Vec<[i16; 2]>,
    pub(crate) profiles: Profiles,
    /// Where the model has a say, and the first step of each block near such a place.
    open: Hits,
    blocks: Vec<u32>,
    ids: Vec<u16>,
    shapes: Vec<u16>,
    /// Words in the making: where each starts, and the slot of its next node.
    growing: Vec<[u32; 2]>,
    found: Vec<(u32, Profile)>,
}

impl Crf {
    pub(crate) fn open(file: &Container) -> Result<Crf> {
        let rows = if file.version() == 1 {
            // Its words have no backing, so the rows that it lacks are never read.
            let mut rows = file.table::<[i16; 8]>(ROWS)?.to_vec();
            let is_whole = rows.len() == features::PLAIN_ROWS;
            rows.resize(features::ROWS, [0; 8]);
            let bytes: &[u8] = bytemuck::cast_slice(&rows);
            Table::new(&Memory::copy_of(bytes), 0..bytes.len()).filter(|_| is_whole)
        } else {
            Some(file.table(ROWS)?)
        };
        rows.filter(|rows| rows.len() == 1).map(|rows| Crf { rows }).ok_or_else(|| file.bad_section(ROWS))
    }

    #[inline(always)]
    pub(crate) fn rows(&self) -> &[[i16; 8]; features::ROWS] {
        &self.rows[0]
    }

    /// Fills `scores.pairs`.
    #[inline(always)]
    pub(crate) fn score(&self, kernel: impl Kernel, trie: Trie, chars: &Chars, scores: &mut CrfScores) {
        debug_assert!(chars.codes.ends_with(&[EDGE; REACH]), "no feature may reach past the batch");
        scores.choose_blocks(kernel, chars);
        scores.index(trie, chars);
        let growing = self.add_characters(kernel, trie, scores);
        self.add_long_words(kernel, trie, growing, scores);
    }

    /// Adds characters, pairs and shapes. Gives the number of pairs that may start a longer word.
    #[inline(always)]
    fn add_characters(&self, kernel: impl Kernel, trie: Trie, scores: &mut CrfScores) -> usize {
        let rows = self.rows();
        let CrfScores { blocks, ids, shapes, pairs, profiles: [ones, twos, ..], growing, .. } = scores;
        let length = pairs.len() - REACH;
        let (mut count, mut sum) = (0, kernel.load(&[0; 8]));
        let mut entries = [[(trie.single(0), trie.pair_or_other(0)); BLOCK]; 2];
        let [mut present, mut next] = entries.each_mut();
        let mut firsts = blocks.iter().map(|&first| first as usize).peekable();
        firsts.peek().into_iter().for_each(|first| fetch(trie, &ids[first + 1..], next));
        // Step `at` adds the features of position `at + 1`, which finishes position `at`.
        while let Some(first) = firsts.next() {
            std::mem::swap(&mut present, &mut next);
            if let Some(later) = firsts.peek() {
                fetch(trie, &ids[later + 1..], next);
            }
            let (ids, shapes) = (&ids[first + 2..][..=BLOCK], &shapes[first..][..BLOCK]);
            let (mut sums, mut noted) = ([[0; 2]; BLOCK], [[Profile::NONE; BLOCK]; 2]);
            let (growing, mut added) = (&mut growing[count..][..BLOCK], 0);
            for (step, &(single, pair)) in present.iter().enumerate() {
                let (pair, third) = (pair.if_for(ids[step]), ids[step + 1]);
                let weights = kernel.add(kernel.widen(&single.weights), kernel.widen(&pair.weights));
                (noted[0][step], noted[1][step]) = (single.profile, pair.node.profile);
                // The mask and the remainder change no number, and save the checks.
                let shape = kernel.load(&rows[usize::from(shapes[step] & features::SHAPE_MASK)]);
                sum = kernel.add(sum, kernel.add(weights, shape));
                sums[step] = kernel.pop_pair(&mut sum);
                let link = pair.node.link;
                growing[added % BLOCK] = [(first + step + 1) as u32, link.base() + u32::from(third)];
                added += usize::from(link.may_have(third));
            }
            debug_assert!(added <= BLOCK, "a position starts at most one growing word");
            count += added;
            if first + BLOCK <= length {
                pairs[first..][..BLOCK].copy_from_slice(&sums);
            } else {
                pairs[first..length].copy_from_slice(&sums[..length - first]);
            }
            ones[first + 1..][..BLOCK].copy_from_slice(&noted[0]);
            twos[first + 1..][..BLOCK].copy_from_slice(&noted[1]);
        }
        // What the last block made of the places beyond the batch does not count.
        growing[..count].partition_point(|word| word[0] as usize <= length)
    }

    /// Extends all words by one character at a time, so that their cache misses overlap.
    #[inline(always)]
    fn add_long_words(&self, kernel: impl Kernel, trie: Trie, mut count: usize, scores: &mut CrfScores) {
        let rows = self.rows();
        let (ids, pairs) = (&scores.ids[..scores.pairs.len()], &mut scores.pairs[..]);
        for length in 3..=LONGEST_WORD {
            let (growing, found) = (&mut scores.growing[..count], &mut scores.found[..count]);
            debug_assert!(growing.is_sorted_by_key(|word| word[0]), "words grow in the order of the text");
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
                if let Some(noted) = scores.profiles.get_mut(length - 1) {
                    noted[start as usize] = profile;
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

/// Finds the entries of a block of characters and of their pairs, and starts fetching the pairs
/// and the next block's characters.
#[inline(always)]
fn fetch<'d>(trie: Trie<'d>, ids: &[u16], entries: &mut [(&'d Single, &'d Pair); BLOCK]) {
    let ids = &ids[..2 * BLOCK];
    for (step, entry) in entries.iter_mut().enumerate() {
        prefetch(trie.singles, ids[step + BLOCK].into());
        let pair = trie.pair_or_other(trie.pair_slot(ids[step], ids[step + 1]));
        prefetch_address(pair);
        *entry = (trie.single(ids[step]), pair);
    }
}

impl CrfScores {
    /// What the dictionary says of a span of the scored batch.
    #[inline(always)]
    pub(crate) fn profile(&self, trie: Trie, chars: &Chars, start: Position, end: Position) -> Profile {
        match self.profiles.get(end - start - 1) {
            Some(profiles) if profiles[start] != Profile::UNREAD => profiles[start],
            _ => trie.profile(&chars.codes[start..end]),
        }
    }

    /// Sizes the arrays, and leaves out the blocks in which the rules have settled every gap, as in much of a log.
    #[inline(always)]
    fn choose_blocks(&mut self, kernel: impl Kernel, chars: &Chars) {
        let length = chars.len();
        self.pairs.resize(length, [0; 2]);
        self.pairs[length - REACH..].fill([0; 2]);
        for profiles in &mut self.profiles {
            profiles.clear();
            profiles.resize(length + BLOCK, Profile::NONE);
        }
        let places = chars.gaps.iter().zip(&chars.classes);
        self.open.set(kernel, places.map(|(&gap, class)| (gap == Gap::Free) | class.is_han()));
        self.blocks.clear();
        let mut open = self.open.next(0);
        for first in (0..length - REACH).step_by(BLOCK) {
            if open.is_some_and(|open| open + NEAR < first) {
                open = self.open.next(first - NEAR);
            }
            if open.is_some_and(|open| open <= first + BLOCK + NEAR) {
                self.blocks.push(first as u32);
            } else {
                self.pairs[first..length.min(first + BLOCK)].fill([0; 2]);
                self.profiles
                    .iter_mut()
                    .for_each(|profiles| profiles[first + 1..][..BLOCK].fill(Profile::UNREAD));
            }
        }
    }

    /// Works out where each position's table entries stand.
    #[inline(always)]
    fn index(&mut self, trie: Trie, chars: &Chars) {
        let length = chars.len();
        self.ids.resize(length + 3 * BLOCK, 0);
        self.ids[length..].fill(0);
        if self.found.len() < length {
            self.shapes.resize(length + BLOCK, 0);
            self.growing.resize(length + BLOCK, [0; 2]);
            self.found.resize(length, (0, Profile::NONE));
        }
        for run in self.blocks.chunk_by(|left, right| left + BLOCK as u32 == *right) {
            let (start, end) = (run[0] as usize, run[run.len() - 1] as usize + BLOCK);
            let codes = &chars.codes[start..length.min(end + NEAR)];
            for (id, &code) in self.ids[start..].iter_mut().zip(codes) {
                *id = trie.id(code);
            }
            let shapes = &mut self.shapes[start..end.min(length - REACH)];
            let (classes, codes) =
                (&chars.classes[start..][..shapes.len() + 2], &codes[1..][..shapes.len() + 2]);
            for (shape, (classes, codes)) in shapes.iter_mut().zip(classes.windows(3).zip(codes.windows(3))) {
                *shape =
                    features::shape_row([classes[0], classes[1], classes[2]], [codes[0], codes[1], codes[2]]);
            }
        }
    }
}
