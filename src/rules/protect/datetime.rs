//! Dates and times in digits.

use super::{Match, rest::Rest};
use crate::text::{Class, TokenKind};

/// The first `run` characters are letters or digits.
#[inline]
pub(super) fn find(rest: &Rest, run: usize) -> Option<Match> {
    if rest.char(run) == ':' {
        return time(rest, 0).map(|end| Match::Whole(end, TokenKind::Time));
    }
    let end = date(rest, run)?;
    let with_time = (rest.char(end) == 't').then(|| time(rest, end + 1)).flatten();
    Some(Match::Whole(with_time.map_or(end, |end| zone(rest, end)), TokenKind::Date))
}

fn date(rest: &Rest, run: usize) -> Option<usize> {
    let sign = Some(rest.char(run)).filter(|sign| matches!(sign, '-' | '/' | '.'))?;
    let (first, last) = if run == 4 { (4..=4, 1..=2) } else { (1..=2, 4..=4) };
    let month = rest.sign_and_digits(rest.digits(0, first)?, sign, 1..=2)?;
    let end = rest.sign_and_digits(month, sign, last)?;
    (sign != '.' || rest.char(end) != '.' || rest.class(end + 1) != Class::Digit).then_some(end)
}

fn time(rest: &Rest, start: usize) -> Option<usize> {
    let minutes = rest.sign_and_digits(rest.digits(start, 1..=2)?, ':', 2..=2)?;
    let Some(seconds) = rest.sign_and_digits(minutes, ':', 2..=2) else { return Some(minutes) };
    let after_comma = || rest.is_ascii(seconds, ',').then(|| rest.digits(seconds + 1, 3..=3))?;
    Some(rest.sign_and_digits(seconds, '.', 1..=9).or_else(after_comma).unwrap_or(seconds))
}

fn zone(rest: &Rest, at: usize) -> usize {
    match rest.char(at) {
        'z' => Some(at + 1),
        '+' | '-' => {
            rest.digits(at + 1, 2..=4).map(|hours| rest.sign_and_digits(hours, ':', 2..=2).unwrap_or(hours))
        }
        _ => None,
    }
    .unwrap_or(at)
}
