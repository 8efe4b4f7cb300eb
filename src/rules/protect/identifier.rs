//! Identifiers, and the words of scripts that have their own spaces.

use super::{Match, rest::Rest};
use crate::text::{Class, TokenKind};

/// So few letters may be part of a Chinese word (T恤, 卡拉OK), which the model decides.
const SHORT: usize = 2;

#[inline]
pub(super) fn find(rest: &Rest) -> Option<Match> {
    let spells = |at| rest.class(at).is_alphanumeric() || rest.is_accented_latin(at);
    if rest.class(0) == Class::Foreign && !spells(0) {
        return Some(other_script(rest));
    }
    let start = rest.run(0, |at| at < 2 && rest.char(at) == '_');
    if !spells(start) {
        return None;
    }
    let part_end = |from| rest.run(from, |at| spells(at) || rest.class(at) == Class::Mark);
    let first = part_end(start);
    let has = |class| (0..first).any(|at| rest.class(at) == class);
    let is_number = !has(Class::Letter) && !has(Class::Foreign);
    if is_number && start == 0 && rest.char(first) != '_' {
        return None;
    }
    let (mut end, mut is_word) = (first, start == 0 && !has(Class::Digit));
    loop {
        let next = match rest.char(end) {
            '_' => rest.run(end, |at| at < end + 3 && rest.char(at) == '_'),
            '-' | '.' => end + 1,
            ':' if rest.char(end + 1) == ':' => end + 2,
            '\'' | '’' if rest.class(end + 1) == Class::Letter && part_end(end + 1) <= end + 3 => end + 1,
            '&' if end <= 2 && rest.class(end + 1) == Class::Letter && part_end(end + 1) <= end + 3 => {
                end + 1
            }
            _ => break,
        };
        if !spells(next) {
            break;
        }
        is_word &= matches!(rest.char(end), '\'' | '’');
        end = part_end(next);
    }
    let tail = if start == 2 { "__" } else { "++" };
    if (start == 2 || end == 1) && rest.spells(end..end + 2, tail) {
        (end, is_word) = (end + 2, false);
    }
    Some(match end {
        0..=SHORT if is_word => Match::Uncut(end),
        _ => Match::Whole(end, if is_word { TokenKind::Word } else { TokenKind::Identifier }),
    })
}

fn other_script(rest: &Rest) -> Match {
    let end = rest
        .run(0, |at| matches!(rest.class(at), Class::Foreign | Class::Mark) && !rest.is_accented_latin(at));
    if end == 1 { Match::Uncut(1) } else { Match::Whole(end, TokenKind::Word) }
}
