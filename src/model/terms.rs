//! Joins the runs of tokens that a lexicon has as one term.
//!
//! A bonus mends a close call, but the model can be very sure of cuts inside a term that it has never seen.
//! What gives those away is that they leave fragments: tokens that are no words.

use std::ops::Range;

use super::{
    Decoding,
    crf::{NAT, Profiles},
    dictionary::{LONGEST_WORD, Profile},
    names::LONGEST_NAME,
};
use crate::{
    kernel::dispatch,
    lexicon::Lexicon,
    text::{Chars, Gap, Position, WordHash},
};

/// The log odds that a joined term counts as.
pub(crate) const LISTED: i32 = 2 * NAT as i32;

/// What the tokens of a run are.
#[derive(Clone, Copy, Default)]
struct Makeup {
    tokens: usize,
    /// Tokens of several characters that the dictionary has, and that it lacks.
    words: usize,
    unknown: usize,
    /// Single characters that are seldom a word.
    bound: usize,
}

impl Makeup {
    fn add(&mut self, token: Range<Position>, profiles: &Profiles) {
        self.tokens += 1;
        match profiles.get(token.len() - 1).map(|profiles| profiles[token.start]) {
            Some(single) if token.len() == 1 => self.bound += usize::from(single.is_seldom_a_word()),
            Some(Profile::NONE) => self.unknown += 1,
            _ => self.words += 1,
        }
    }

    /// A huge list has any common phrase, so there a term must be made of nothing but scraps.
    fn suits_any_list(self) -> bool {
        self.words == 0 && (self.unknown > 0 || self.bound == self.tokens)
    }

    /// Under the general standard, a domain's short terms are whole like its names.
    fn suits_domain_list(self, length: usize, general: bool) -> bool {
        let has_scraps = self.unknown + self.bound > 0 && self.words <= 1;
        length > 2 && (has_scraps || (general && length <= LONGEST_NAME))
    }
}

/// Leftmost-longest.
pub(super) fn join(lexicons: &[Lexicon], general: bool, chars: &Chars, decoding: &mut Decoding) {
    let mut starts = std::mem::take(&mut decoding.starts);
    let (cuts, profiles) = (&decoding.cuts[..], decoding.joint.profiles());
    if lexicons.iter().any(Lexicon::is_domain_list) {
        dispatch!(|kernel| starts
            .set(kernel, cuts.iter().zip(&chars.classes).map(|(&cut, class)| cut & class.is_han())));
    } else {
        // Only around scraps, since each look-up in a huge list misses the cache.
        let length = cuts.len() - 3;
        let cuts = [&cuts[..length], &cuts[1..][..length], &cuts[2..][..length], &cuts[3..][..length]];
        let [singles, pairs, threes] =
            [0, 1, 2].map(|shorter| [&profiles[shorter][..length], &profiles[shorter][1..][..length]]);
        let classes = &chars.classes[..length];
        dispatch!(|kernel| starts.set(
            kernel,
            (0..length).map(|at| {
                let (cut, lacks) = (|by: usize| cuts[by][at], |words: &[Profile]| words[at] == Profile::NONE);
                let is_unknown = |by: usize| {
                    !cut(by + 1) & ((cut(by + 2) & lacks(pairs[by])) | (!cut(by + 2) & lacks(threes[by])))
                };
                let are_bound =
                    cut(2) & singles[0][at].is_seldom_a_word() & singles[1][at].is_seldom_a_word();
                cut(0) & classes[at].is_han() & (is_unknown(0) | (cut(1) & (is_unknown(1) | are_bound)))
            })
        ));
    }
    starts.walk(|start| match longest_term(lexicons, general, chars, decoding, start) {
        Some(end) => {
            decoding.join(start..end, LISTED);
            end
        }
        None => start + 1,
    });
    decoding.starts = starts;
}

fn longest_term(
    lexicons: &[Lexicon],
    general: bool,
    chars: &Chars,
    decoding: &Decoding,
    start: Position,
) -> Option<Position> {
    let (mut word, mut makeup, mut token_start, mut longest) =
        (WordHash::default(), Makeup::default(), start, None);
    for end in start + 1..=start + LONGEST_WORD {
        word = word.then(chars.codes[end - 1]);
        if decoding.cuts[end] {
            makeup.add(std::mem::replace(&mut token_start, end)..end, decoding.joint.profiles());
            let suits = |lexicon: &&Lexicon| {
                makeup.suits_any_list()
                    || (lexicon.is_domain_list() && makeup.suits_domain_list(end - start, general))
            };
            if makeup.tokens > 1 && lexicons.iter().filter(suits).any(|lexicon| lexicon.contains(word)) {
                longest = Some(end);
            }
        }
        // A batch ends in such a cut.
        if chars.gaps[end] == Gap::Cut {
            break;
        }
    }
    longest
}
