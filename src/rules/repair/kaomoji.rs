//! Joins the pieces of a face that no list has: ヽ(✿ﾟ▽ﾟ)ノ.

use crate::text::{Chars, Class, Code, Gap, Hits, TokenKind};

const LONGEST_FACE: usize = 12;
/// A face has at least one of these eyes and mouths; a formula or a remark in brackets has none.
const FEATURES: &str = "^_▽∀ωдεз∩╯╰⊙◎≧≦￣¯﹏◕◡‿●□・·´`°゜ﾟ＾╥ㄒ∇ㅂ﹃ー皿益￢¬☆♥๑▔￮‵′˙>";
const ARMS: &str = "╮╭╰╯ヽノﾉヾ\\/┐┌┑┍↖↗σψφ٩۶و✧ゞ凸づっ━";

/// An opening bracket before anything but a digit or a Han character.
#[inline(always)]
pub(super) fn set_triggers(chars: &Chars, triggers: &mut Hits) {
    let places = chars.codes.iter().zip(&chars.classes[1..]);
    triggers.set(places.map(|(&code, &next)| (code == Code::from(b'(')) & (next as u8 > Class::Digit as u8)));
}

/// Gives the position at which to go on.
pub(super) fn join(chars: &Chars, open: usize, kinds: &mut [Option<TokenKind>], cuts: &mut [bool]) -> usize {
    let is_in = |signs: &str, at: usize| {
        char::from_u32(chars.codes[at].into()).is_some_and(|sign| signs.contains(sign))
    };
    let may_take = |at: usize| {
        use TokenKind::*;
        matches!(kinds[at], None | Some(Word | Identifier | Punctuation | Symbol | Emoji | Emoticon))
    };
    let mut close = open + 1;
    while chars.codes[close] != Code::from(b')') {
        let class = chars.classes[close];
        let is_text = class == Class::Space
            || (class.is_han() && !is_in(FEATURES, close))
            || (class.is_alphanumeric() && chars.classes[close + 1].is_alphanumeric());
        if is_text || chars.codes[close] == Code::from(b'(') || close - open > LONGEST_FACE {
            return open + 1;
        }
        close += 1;
    }
    let letters = (open + 1..close).filter(|&at| chars.classes[at].is_alphanumeric()).count();
    let is_symmetric = chars.codes[open + 1] == chars.codes[close - 1];
    let is_face = close - open > 3
        && (letters < 2 || is_symmetric)
        && (open + 1..close).any(|at| is_in(FEATURES, at))
        && (open..=close).all(may_take);
    // A listed emoticon with arms of its own is left as it is.
    if !is_face || !cuts[open] || !cuts[close + 1] {
        return open + 1;
    }
    let is_arm =
        |at: usize| is_in(ARMS, at) && !chars.classes[at].is_han() && kinds[at].is_none() && cuts[at];
    let start = open - usize::from(is_arm(open - 1));
    let end = close + 1 + (close + 1..close + 3).take_while(|&at| is_arm(at)).count();
    cuts[start + 1..end].fill(false);
    cuts[end] = chars.gaps[end] != Gap::Join;
    kinds[start..end].fill(Some(TokenKind::Emoticon));
    end
}
