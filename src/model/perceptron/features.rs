//! The word perceptron's features: those of Zhang and Clark (2007), with dictionary profiles,
//! character classes and affixes. Stored models depend on the keys.
//!
//! Every word has the same number of features, so that making them takes no branch.

use std::hint::select_unpredictable;

use crate::{
    model::dictionary::Profile,
    text::{Chars, Code, mix},
};

pub(crate) const OF_WORD: usize = 11;
pub(crate) const OF_PAIR: usize = 4;

/// A candidate word, with all that features of word pairs need.
#[derive(Clone, Copy, Default)]
pub(crate) struct Word {
    /// A word is known by its length and its first four characters. All words that the dictionary lacks
    /// are one word of each length, which keeps the table small.
    identity: u64,
    pub(crate) profile: Profile,
    first: Code,
    last: Code,
    length: u8,
    kind: u8,
}

impl Word {
    #[inline(always)]
    pub(crate) fn new(codes: &[Code], start: usize, end: usize, profile: Profile) -> Word {
        let length = end - start;
        let four = codes[start..].first_chunk::<4>().map_or(0, |&four| bytemuck::cast(four));
        let spelling =
            (four & u64::MAX >> (64 - 16 * length.min(4))) ^ (length.min(8) as u64).rotate_right(4);
        let unknown = (profile == Profile::NONE) & (length > 1);
        Word {
            identity: mix(select_unpredictable(unknown, length.min(4) as u64, spelling)),
            profile,
            first: four as Code,
            last: codes[end - 1],
            length: length.min(6) as u8,
            kind: (profile.usage() as u8) << 4 | u8::from(profile.is_listed()) << 3 | length.min(6) as u8,
        }
    }
}

#[inline(always)]
fn key(template: u64, word: u64, left: u16, right: u16) -> u32 {
    let packed = template << 32 | u64::from(left) << 16 | u64::from(right);
    (word.wrapping_add(packed).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
}

/// The features of the word at `start..end`. `profile` looks other spans up.
#[inline(always)]
pub(crate) fn of_word(
    word: &Word,
    chars: &Chars,
    (start, end): (usize, usize),
    profile: impl Fn(usize, usize) -> Profile,
) -> [u32; OF_WORD] {
    let (identity, length) = (word.identity, u16::from(word.length));
    let (codes, classes) = (&chars.codes[start - 1..=end], &chars.classes[start - 1..=end]);
    let (before, after, count) = (codes[0], codes[codes.len() - 1], end - start);
    let class = |at: usize| classes[at] as u16;
    let classes = class(0) << 12 | class(1) << 8 | class(count) << 4 | class(count + 1);
    let doubled = u16::from(word.first == word.last) * 2 + u16::from(word.first == codes[2]);
    let [usage, speech, cohesion] = word.profile.facets();
    // For a longer word that the corpus lacks: whether it is a known word with a character added.
    let (is_new, shorter) = (u16::from((length > 2) & !word.profile.is_corpus_word()), (count - 1).max(1));
    let affix =
        |start: usize| length << 2 | is_new << u16::from(profile(start, start + shorter) != Profile::NONE);
    [
        key(0, identity, 0, 0),
        key(1, identity, before, 0),
        key(2, identity, after, 0),
        key(3, 0, before, word.first),
        key(4, 0, classes, length << 2 | doubled),
        key(5, 0, usage as u16, length),
        key(5, 0, speech as u16, length),
        key(5, 0, cohesion as u16, length),
        key(6, 0, word.first, affix(end - shorter)),
        key(7, 0, word.last, affix(start)),
        key(8, u64::from(length == 1) << 40, word.first, word.last),
    ]
}

/// The features of `word` after `previous`.
#[inline(always)]
pub(crate) fn of_pair(previous: &Word, word: &Word) -> [u32; OF_PAIR] {
    let (left, right) = (previous.identity, word.identity);
    [
        key(11, left.rotate_left(29) ^ right, 0, 0),
        key(14, left, word.length.into(), 0),
        key(15, right, previous.length.into(), 0),
        key(16, 0, previous.kind.into(), word.kind.into()),
    ]
}
