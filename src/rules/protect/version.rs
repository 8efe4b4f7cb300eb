//! Versions: `v1.2`, `3.12.4`, `2.0.0-rc.1`.

use super::{
    Match,
    rest::{ANY, Rest},
};
use crate::text::{Class, TokenKind};

#[inline]
pub(super) fn find(rest: &Rest) -> Option<Match> {
    let marked = rest.char(0) == 'v';
    let (mut end, mut parts) = (rest.digits(marked.into(), ANY)?, 1);
    while let Some(part) = rest.sign_and_digits(end, '.', ANY) {
        (end, parts) = (part, parts + 1);
    }
    if parts < if marked { 2 } else { 3 } {
        return None;
    }
    let spells = |at| rest.class(at).is_alphanumeric();
    // `1.2.3-1.2.5` is a range, and no suffix.
    if rest.class(end) == Class::Letter
        || (matches!(rest.char(end), '-' | '+' | '.') && rest.class(end + 1) == Class::Letter)
    {
        end = rest.run(end, |at| spells(at) || (matches!(rest.char(at), '-' | '+' | '.') && spells(at + 1)));
    }
    Some(Match::Whole(end, TokenKind::Version))
}
