//! UUIDs.

use super::{Match, rest::Rest};
use crate::text::TokenKind;

const LENGTH: usize = 36;

/// The first `run` characters are letters or digits.
#[inline]
pub(super) fn find(rest: &Rest, run: usize) -> Option<Match> {
    let fits = |at| match at {
        8 | 13 | 18 | 23 => rest.char(at) == '-',
        _ => matches!(rest.char(at), '0' | 'a'..='f'),
    };
    (run == 8 && (0..LENGTH).all(fits) && !rest.class(LENGTH).is_alphanumeric())
        .then_some(Match::Whole(LENGTH, TokenKind::Uuid))
}
