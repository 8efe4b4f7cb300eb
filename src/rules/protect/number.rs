//! Numbers in digits. Whether 年 or 万 belongs to one is the standard's matter, and so the model's.

use super::{
    Match,
    rest::{ANY, Rest},
};
use crate::text::{Class, TokenKind};

#[inline]
pub(super) fn find(rest: &Rest) -> Option<Match> {
    let whole = rest.digits(0, ANY)?;
    let mut end = whole;
    while whole <= 3
        && rest.is_ascii(end, ',')
        && let Some(group) = rest.digits(end + 1, 3..=3)
    {
        end = group;
    }
    end = rest.sign_and_digits(end, '.', ANY).unwrap_or(end);
    if rest.char(end) == 'e' && matches!(rest.char(end + 1), '+' | '-') {
        end = rest.digits(end + 2, 1..=3).unwrap_or(end);
    }
    if matches!(rest.char(end), '%' | '‰') {
        return Some(Match::Uncut(end + 1));
    }
    match (rest.class(end), rest.char(end)) {
        (Class::Letter, _) | (_, '_') if end == whole => None,
        (Class::Letter, _) => {
            Some(Match::Whole(rest.run(end, |at| rest.class(at).is_alphanumeric()), TokenKind::Identifier))
        }
        _ => Some(Match::Uncut(end)),
    }
}
