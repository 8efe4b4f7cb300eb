//! Emoji, and other clusters that readers see as one character. Marks join their base in the scan itself.

use unicode_segmentation::UnicodeSegmentation;

use super::{Match, rest::Rest};
use crate::text::{Class, TokenKind};

const FLAG_LETTERS: std::ops::RangeInclusive<char> = '\u{1F1E6}'..='\u{1F1FF}';

fn cluster_length(rest: &Rest) -> usize {
    rest.text().graphemes(true).next().map_or(1, |cluster| cluster.chars().count())
}

pub(super) fn find(rest: &Rest) -> Option<Match> {
    if rest.class(0) != Class::Emoji {
        return Some(Match::Uncut(if rest.class(1) == Class::Foreign { cluster_length(rest) } else { 1 }));
    }
    let goes_on =
        rest.class(1) == Class::Mark || rest.text().starts_with(|first| FLAG_LETTERS.contains(&first));
    Some(Match::Whole(if goes_on { cluster_length(rest) } else { 1 }, TokenKind::Emoji))
}

/// A digit, `#` or `*` that is drawn as a key.
#[inline]
pub(super) fn keycap(rest: &Rest) -> Option<Match> {
    let key = if rest.char(1) == '\u{FE0F}' { 2 } else { 1 };
    (rest.char(key) == '\u{20E3}').then_some(Match::Whole(key + 1, TokenKind::Emoji))
}
