//! Numbers in digits. Whether 年 or 万 belongs to one is the standard's matter, and so the model's.

use super::{
    Match,
    lookahead::{ANY, Lookahead},
};
use crate::text::{Class, TokenKind};

/// The digits between two commas.
const GROUP: usize = 3;
const LONGEST_EXPONENT: usize = 3;

/// Digits before a Han character or white space, which no other rule need look at.
#[inline]
pub(super) fn plain(ahead: &Lookahead) -> Option<Match> {
    let end = ahead.run(1, |at| ahead.class(at) == Class::Digit);
    ahead.class(end).is_han_or_space().then_some(Match::Uncut(end))
}

#[inline]
pub(super) fn find(ahead: &Lookahead) -> Option<Match> {
    let whole = ahead.digits(0, ANY)?;
    let mut end = whole;
    while whole <= GROUP
        && ahead.is_ascii(end, ',')
        && let Some(group) = ahead.digits(end + 1, GROUP..=GROUP)
    {
        end = group;
    }
    end = ahead.sign_and_digits(end, '.', ANY).unwrap_or(end);
    if ahead.char(end) == 'e' && matches!(ahead.char(end + 1), '+' | '-') {
        end = ahead.digits(end + 2, 1..=LONGEST_EXPONENT).unwrap_or(end);
    }
    if matches!(ahead.char(end), '%' | '‰') {
        return Some(Match::Uncut(end + 1));
    }
    let has_letters = ahead.is_spelling(end) && ahead.class(end) != Class::Digit;
    if end == whole && (has_letters || ahead.char(end) == '_') {
        // The identifier rule takes `4G` and `1_000`.
        None
    } else if has_letters {
        Some(Match::Whole(ahead.run(end, |at| ahead.is_spelling(at)), TokenKind::Identifier))
    } else {
        Some(Match::Uncut(end))
    }
}
