//! `@name`.

use super::{Match, rest::Rest};
use crate::text::{Class, TokenKind};

/// Weibo's limit, where a Han character counts twice. A longer run is a name with a sentence after it.
const WIDEST_NAME: usize = 30;

#[inline]
pub(super) fn find(rest: &Rest) -> Option<Match> {
    if rest.char(0) != '@' {
        return None;
    }
    let is_narrow = |at| rest.class(at).is_alphanumeric() || matches!(rest.char(at), '_' | '-');
    let is_wide =
        |at| matches!(rest.class(at), Class::Han | Class::Numeral | Class::Foreign) || rest.char(at) == '·';
    let mut end = rest.run(1, |at| at <= WIDEST_NAME + 1 && (is_narrow(at) || is_wide(at)));
    if (1..end).map(|at| 1 + usize::from(is_wide(at))).sum::<usize>() > WIDEST_NAME {
        end = rest.run(1, is_narrow);
    }
    // `user@host` is no mention.
    let is_host = rest.class_before().is_alphanumeric() && is_narrow(1);
    (end > 1 && !is_host).then_some(Match::Whole(end, TokenKind::Mention))
}
