//! The word perceptron's features: those of Zhang and Clark (2007), with dictionary profiles,
//! character classes and affixes. Stored models depend on the keys.

use crate::{
    model::dictionary::Profile,
    text::{Chars, Code, WordHash},
};

/// Longer words are known by their start alone.
pub(crate) const LONGEST_HASHED: usize = 16;

/// A candidate word, with all that features of word pairs need.
#[derive(Clone, Copy, Default)]
pub(crate) struct Word {
    pub(crate) hash: WordHash,
    /// All words that the dictionary lacks are one word to the features, which keeps the table small.
    identity: u64,
    pub(crate) profile: Profile,
    first: Code,
    last: Code,
    length: u16,
}

impl Word {
    #[inline(always)]
    pub(crate) fn new(codes: &[Code], profile: Profile) -> Word {
        let hash = WordHash::of(codes.iter().copied().take(LONGEST_HASHED));
        let unknown = profile == Profile::NONE && codes.len() > 1;
        Word {
            hash,
            identity: std::hint::select_unpredictable(
                unknown,
                (codes.len().min(4) as u64) << 56,
                hash.bits(),
            ),
            profile,
            first: codes[0],
            last: codes[codes.len() - 1],
            length: codes.len().min(6) as u16,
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
    mut each: impl FnMut(u32),
) {
    let (hash, length) = (word.identity, word.length);
    let (before, after) = (chars.codes[start - 1], chars.codes[end]);
    let class = |at: usize| chars.classes[at] as u16;
    let classes = class(start - 1) << 12 | class(start) << 8 | class(end - 1) << 4 | class(end);
    let doubled = u16::from(word.first == word.last) * 2 + u16::from(word.first == chars.codes[start + 1]);
    let [usage, speech, cohesion] = word.profile.facets();
    each(key(0, hash, 0, 0));
    each(key(1, hash, before, 0));
    each(key(2, hash, after, 0));
    each(key(3, 0, before, word.first));
    each(key(4, 0, classes, length << 2 | doubled));
    each(key(5, 0, usage as u16, length));
    each(key(5, 0, speech as u16, length));
    if length == 1 {
        return;
    }
    each(key(5, 0, cohesion as u16, length));
    each(key(6, 0, word.first, length));
    each(key(7, 0, word.last, length));
    each(key(8, 0, word.first, word.last));
    if length > 2 && !word.profile.is_corpus_word() {
        let known = |start, end| u16::from(profile(start, end) != Profile::NONE);
        each(key(9, 0, word.last, known(start, end - 1)));
        each(key(10, 0, word.first, known(start + 1, end)));
    }
}

/// The features of `word` after `previous`.
#[inline(always)]
pub(crate) fn of_pair(previous: &Word, word: &Word, mut each: impl FnMut(u32)) {
    let kind = |word: &Word| {
        (word.profile.usage() as u16) << 4 | u16::from(word.profile.is_listed()) << 3 | word.length
    };
    let (left, right) = (previous.identity, word.identity);
    each(key(11, left.rotate_left(29) ^ right, 0, 0));
    each(key(12, 0, previous.first, word.first));
    each(key(13, 0, previous.last, word.last));
    each(key(14, left, word.length, 0));
    each(key(15, right, previous.length, 0));
    each(key(16, 0, kind(previous), kind(word)));
}
