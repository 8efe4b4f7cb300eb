//! Joins laughter and other sounds that repeat: 哈哈哈哈, 哗啦哗啦.

use crate::text::{Chars, Class, Gap, Hits};

const SOUNDS: &str =
    "哈呵嘿嘻呜啊哦噢喔嗯哇啦嘎咯吼噗啧哼嗷喵汪嘤唔咚叮哗轰嘀嗒滴答啪砰咕噜嘟嗡呼咳嘶呀哟唉嘘咔嚓叭哒咩么";

/// A Han character that comes again two places on.
#[inline(always)]
pub(super) fn set_triggers(chars: &Chars, triggers: &mut Hits) {
    let places = chars.codes.iter().zip(&chars.codes[2..]).zip(&chars.classes);
    triggers.set(places.map(|((own, later), &class)| (own == later) & (class == Class::Han)));
}

/// Gives the position at which to go on.
pub(super) fn join(chars: &Chars, start: usize, cuts: &mut [bool]) -> usize {
    let (codes, gaps) = (&chars.codes, &chars.gaps);
    let period = if codes[start] == codes[start + 1] { 1 } else { 2 };
    let mut end = start + 1;
    while gaps[end] == Gap::Free && (end < start + period || codes[end] == codes[end - period]) {
        end += 1;
    }
    let end = end - (end - start) % period;
    let is_sound = |&code: &u16| char::from_u32(code.into()).is_some_and(|sound| SOUNDS.contains(sound));
    if end - start > 2 && codes[start..start + period].iter().all(is_sound) {
        cuts[start + 1..end].fill(false);
        [start, end].into_iter().for_each(|edge| cuts[edge] = gaps[edge] != Gap::Join);
        return end;
    }
    end.saturating_sub(2).max(start + 1)
}
