//! IPv4 and IPv6 addresses.

use std::net::IpAddr;

use super::{Match, rest::Rest};
use crate::text::{Class, TokenKind};

const LONGEST: usize = 45;

/// The first `run` characters are letters or digits.
#[inline]
pub(super) fn find(rest: &Rest, run: usize) -> Option<Match> {
    let end = match rest.char(run) {
        '.' => {
            let end =
                (0..3).try_fold(rest.digits(0, 1..=3)?, |at, _| rest.sign_and_digits(at, '.', 1..=3))?;
            (rest.char(end) != '.' || rest.class(end + 1) != Class::Digit).then_some(end)?
        }
        ':' if run <= 4 && (run > 0 || (rest.char(1) == ':' && rest.char(2) != ':')) => {
            let end = rest.run(0, |at| at < LONGEST && matches!(rest.char(at), '0' | 'a'..='f' | ':' | '.'));
            let last_digit = (0..end).rfind(|&at| rest.class(at).is_alphanumeric())?;
            // Without a digit, `a::b` is a name in a program.
            ((0..end).any(|at| rest.char(at) == '0') && rest.class(last_digit + 1) != Class::Letter)
                .then_some(last_digit + 1)?
        }
        _ => return None,
    };
    rest.text_of(0..end).parse::<IpAddr>().ok().map(|_| Match::Whole(end, TokenKind::Ip))
}
