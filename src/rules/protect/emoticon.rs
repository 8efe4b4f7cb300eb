//! The built-in emoticons. They match as written: a full-width colon is a Chinese sentence's own.

use std::cmp::Reverse;

use super::{Match, lookahead::Lookahead};
use crate::text::{Code, TokenKind, codes};

const LISTED: &str = r"
:-) :) :-( :( ;-) ;) :-D :D :-P :P :-p :p :-O :-o :-| :-/ :-* :'( =) =( =D XD xD XDD </3 ：-) ：-） ：） ：)
^_^ ^^ ^-^ ^o^ ^O^ ^0^ ^.^ ^ω^ ^__^ ^_^; ^_^|| *^_^* ＾＿＾ ＾_＾ \^o^/ \(^o^)/ \(^o^)/~ Y(^_^)Y
T_T T^T T.T TAT TUT QAQ QwQ Q_Q ToT T__T ┬_┬ ╥﹏╥ ㄒoㄒ /(ㄒoㄒ)/~~ ~~~~(>_<)~~~~ %>_<%
-_- -_-! -_-|| -_-||| -_-# -_-b -.- -__- =_= =.= =。= =w= =3= >_< >.< >﹏< >o< >_> <_< →_→ ←_←
o_o O_O o_O O_o o.o O.O 0_0 @_@ *_* +_+ $_$ x_x ?_? ⊙﹏⊙ ⊙﹏⊙b ⊙_⊙ ⊙o⊙ ⊙ω⊙ 〒▽〒 ^q^ ∩_∩ ≧▽≦ orz Orz ORZ OTZ OTL
o(∩_∩)o O(∩_∩)O O(∩_∩)O~ o(╯□╰)o o(╥﹏╥)o o(≧v≦)o ╮(╯▽╰)╭ ╮(╯_╰)╭ ╭(╯3╰)╮ ╭(╯^╰)╮ ~\(≧▽≦)/~
_(:з」∠)_ _(:3」∠)_ (╯°□°)╯︵┻━┻ (╯‵□′)╯︵┻━┻ ¯\_(ツ)_/¯ (*^__^*) ↖(^ω^)↗ ~(@^_^@)~ ╰_╯
";

/// Faces are found by a hash of their first two codes, in a table of this size.
const SLOTS: usize = 1 << 14;
const WORD_BITS: usize = u64::BITS as usize;
/// A prime above every ASCII code, so that few pairs of them share a slot.
const SLOT_STEP: usize = 131;
/// How far the `)` that makes `:(` a colon and a bracket is looked for, in characters.
const LONGEST_REMARK: usize = 40;

struct Face {
    slot: usize,
    text: &'static str,
    length: usize,
    /// Rules most faces out without a look at the text.
    last: Code,
}

pub(super) struct Emoticons {
    /// By [`slot`], and longest first.
    faces: Vec<Face>,
    /// A bit for each slot that has a face, and for each word of them, the number of faces before them.
    used: [u64; SLOTS / WORD_BITS],
    before: [u16; SLOTS / WORD_BITS],
}

#[inline]
fn slot(first: Code, second: Code) -> usize {
    (usize::from(first) * SLOT_STEP + usize::from(second)) % SLOTS
}

impl Emoticons {
    pub(super) fn built_in() -> Emoticons {
        let face = |text: &'static str| {
            let codes: Vec<_> = codes(text).collect();
            Some(Face {
                slot: slot(codes[0], *codes.get(1)?),
                text,
                length: codes.len(),
                last: *codes.last()?,
            })
        };
        let mut faces: Vec<_> = LISTED.split_whitespace().filter_map(face).collect();
        faces.sort_unstable_by_key(|face| (face.slot, Reverse(face.length)));
        let mut used = [0; SLOTS / WORD_BITS];
        faces.iter().for_each(|face| used[face.slot / WORD_BITS] |= 1 << (face.slot % WORD_BITS));
        let before =
            std::array::from_fn(|word| faces.partition_point(|face| face.slot / WORD_BITS < word) as u16);
        Emoticons { faces, used, before }
    }

    #[inline]
    pub(super) fn find(&self, ahead: &Lookahead) -> Option<Match> {
        let wanted = slot(ahead.code(0), ahead.code(1));
        if self.used[wanted / WORD_BITS] >> (wanted % WORD_BITS) & 1 == 0 {
            return None;
        }
        let is_here = |face: &&Face| {
            ahead.code(face.length - 1) == face.last
                && ahead.text().starts_with(face.text)
                && stands_alone(ahead, face.length)
        };
        let near =
            self.faces[self.before[wanted / WORD_BITS].into()..].iter().skip_while(|face| face.slot < wanted);
        let found = near.take_while(|face| face.slot == wanted).find(is_here)?;
        Some(Match::Whole(found.length, TokenKind::Emoticon))
    }
}

/// False for `:D` in `key:Done`, `:(` in `注:(1)`, `:p` in `a:p_id` and `^^` in `^^^^`.
fn stands_alone(ahead: &Lookahead, length: usize) -> bool {
    let spells = |at| ahead.is_spelling(at);
    let (first, last) = (ahead.char(0), ahead.char(length - 1));
    let goes_on = spells(length) || (matches!(ahead.char(length), '_' | '-' | '.') && spells(length + 1));
    let in_word = (spells(length - 1) && goes_on)
        || ((spells(0) || (length == 2 && spells(1))) && ahead.before(1).1.is_alphanumeric());
    let mut brackets =
        (length..length + LONGEST_REMARK).map(|at| ahead.char(at)).take_while(|&sign| sign != '\0');
    let opens_bracket = last == '(' && brackets.any(|sign| sign == ')');
    let in_run = length == 2 && first == last && ahead.char(2) == last;
    !(in_word || opens_bracket || in_run)
}
