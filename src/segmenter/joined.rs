//! Writes tokens with a separator between them, without making spans first.

use super::{Segmenter, Work};
use crate::text::{Chars, EDGE};

impl Segmenter {
    /// After repair: appends the tokens of record number `record`, with `separator` between them.
    /// Only for a segmenter that [keeps every word once](Segmenter::keeps_every_word_once).
    pub(crate) fn write_joined(text: &str, work: &Work, record: usize, separator: u8, out: &mut Vec<u8>) {
        let Chars { offsets, codes, .. } = &work.chars;
        let (bytes, record) = (text.as_bytes(), work.chars.record(record));
        let begin = out.len();
        out.resize(begin + (offsets[record.end] - offsets[record.start]) as usize + record.len() + 8, 0);
        let mut end = begin;
        let (offsets, cuts) =
            (&offsets[record.start..=record.end], &work.decoding.cuts[record.start + 1..=record.end]);
        // Each character is copied as four bytes with a separator after it; what is not wanted is overwritten.
        for ((place, &code), &cut) in offsets.windows(2).zip(&codes[record]).zip(cuts) {
            let (start, length) = (place[0] as usize, (place[1] - place[0]) as usize);
            let target = &mut out[end..end + 8];
            match bytes[start..].first_chunk::<4>() {
                Some(four) => target[..4].copy_from_slice(four),
                None => target[..length].copy_from_slice(&bytes[start..start + length]),
            }
            target[length & 7] = separator;
            // White space is kept only inside a token.
            end += if code == EDGE && cut { 0 } else { length + usize::from(cut) };
        }
        out.truncate(end.saturating_sub(1).max(begin));
    }
}
