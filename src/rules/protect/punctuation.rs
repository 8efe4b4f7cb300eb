//! Punctuation and symbols stand alone, and runs of them stay whole.

use std::ops::RangeInclusive;

use super::{Match, lookahead::Lookahead};
use crate::text::{Chars, Class, Code, Gap, Hits, TokenKind};

/// Marks that standards keep inside names and numbers. The model decides on them, and repair sees to it
/// that none hangs on one end of a word.
pub(in crate::rules) const INNER_MARKS: [char; 9] = ['·', '.', '-', '—', '/', ':', '∶', '%', '‰'];

/// Symbols that are written as a word's own characters: Ⅱ型, 张××.
const ROMAN_NUMERALS: RangeInclusive<Code> = 0x2160..=0x217F;
const UNNAMED: char = '×';
/// Systems put rare characters of names here.
const PRIVATE_USE: RangeInclusive<Code> = 0xE000..=0xF8FF;

/// Each bracket closes something of its own, and `##` parts two topics.
const PAIRED: &str = "()[]{}<>\"'“”‘’《》〈〉【】〔〕#";

/// Cuts on both sides of every other mark and symbol.
#[inline(always)]
pub(super) fn separate(chars: &Chars, marks: &mut Hits, gaps: &mut [Gap]) {
    let flags = marks.flags_of(chars.classes.iter().zip(&chars.codes).map(|(&class, &code)| {
        let is_sign = (class == Class::Punctuation) | (class == Class::Symbol);
        let is_character =
            ROMAN_NUMERALS.contains(&code) | PRIVATE_USE.contains(&code) | (code == UNNAMED as Code);
        INNER_MARKS
            .iter()
            .fold(is_sign & !is_character, |separates, &inner| separates & (code != inner as Code))
    }));
    for ((gap, &before), &after) in gaps[1..].iter_mut().zip(flags).zip(&flags[1..]) {
        *gap = if before | after != 0 { Gap::Cut } else { *gap };
    }
}

#[inline(always)]
pub(super) fn run(ahead: &Lookahead) -> Option<Match> {
    let first = ahead.char(0);
    let is_emphatic = |sign| matches!(sign, '!' | '?');
    let end =
        ahead.run(1, |at| ahead.char(at) == first || (is_emphatic(first) && is_emphatic(ahead.char(at))));
    if end == 1 || first == char::REPLACEMENT_CHARACTER || (end == 2 && PAIRED.contains(first)) {
        return None;
    }
    let kind = if ahead.class(0) == Class::Punctuation { TokenKind::Punctuation } else { TokenKind::Symbol };
    Some(Match::Whole(end, kind))
}
