//! Punctuation stands alone, and runs of it stay whole.

use super::{Match, rest::Rest};
use crate::text::{Chars, Class, Code, Gap, Hits, TokenKind};

/// Marks that standards keep inside names and numbers. The model decides on them.
const INNER: [char; 8] = ['·', '.', '-', '—', '/', ':', '%', '‰'];

/// Symbols that are never part of a word, and that the corpus hardly has.
const OPERATORS: [char; 4] = ['<', '>', '=', '|'];

/// Cuts on both sides of every other mark.
#[inline(always)]
pub(super) fn separate(chars: &Chars, marks: &mut Hits, gaps: &mut [Gap]) {
    marks.set(chars.classes.iter().zip(&chars.codes).map(|(&class, &code)| {
        let is_mark = OPERATORS
            .iter()
            .fold(class == Class::Punctuation, |is_mark, &sign| is_mark | (code == sign as Code));
        INNER.iter().fold(is_mark, |separates, &inner| separates & (code != inner as Code))
    }));
    let flags = marks.flags();
    for ((gap, &before), &after) in gaps[1..].iter_mut().zip(flags).zip(&flags[1..]) {
        *gap = if before | after != 0 { Gap::Cut } else { *gap };
    }
}

#[inline]
pub(super) fn run(rest: &Rest) -> Option<Match> {
    let first = rest.char(0);
    let is_emphatic = |sign| matches!(sign, '!' | '?');
    let end = rest.run(1, |at| rest.char(at) == first || (is_emphatic(first) && is_emphatic(rest.char(at))));
    // Each bracket closes something of its own, and `##` parts two topics.
    let pairs = || "()[]{}<>\"'“”‘’《》〈〉【】〔〕#".contains(first);
    if end == 1 || first == char::REPLACEMENT_CHARACTER || (end == 2 && pairs()) {
        return None;
    }
    let kind = if rest.class(0) == Class::Punctuation { TokenKind::Punctuation } else { TokenKind::Symbol };
    Some(Match::Whole(end, kind))
}
