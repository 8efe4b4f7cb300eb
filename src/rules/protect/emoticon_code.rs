//! The codes that Weibo and WeChat show as pictures: `[允悲]`.

use super::{Match, rest::Rest};
use crate::text::TokenKind;

const LONGEST_NAME: usize = 8;
/// Other Latin words in brackets are more likely a log's level or module.
const LATIN_NAMES: [&str; 9] = ["doge", "good", "ok", "haha", "din", "no", "moc", "cp", "come"];

#[inline]
pub(super) fn find(rest: &Rest) -> Option<Match> {
    if !rest.is_ascii(0, '[') {
        return None;
    }
    let end =
        rest.run(1, |at| at <= LONGEST_NAME && (rest.class(at).is_han() || rest.class(at).is_alphanumeric()));
    let han = (1..end).filter(|&at| rest.class(at).is_han()).count();
    let is_name = (1..=6).contains(&han) || LATIN_NAMES.contains(&rest.text_of(1..end));
    (is_name && rest.is_ascii(end, ']')).then_some(Match::Whole(end + 1, TokenKind::Emoticon))
}
