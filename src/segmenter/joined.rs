//! Writes tokens with a separator between them, without making spans first.

use super::Work;
use crate::text::{Chars, EDGE};

impl Work {
    pub(crate) const LONGEST_SEPARATOR: usize = 4;

    /// After repair: appends the pieces between the cuts of record number `record`, with `separator` between them.
    pub(crate) fn write_joined(&self, text: &str, record: usize, separator: &[u8], out: &mut Vec<u8>) {
        let Chars { offsets, codes, .. } = &self.chars;
        let (bytes, record) = (text.as_bytes(), self.chars.record(record));
        let (width, padded) =
            (separator.len(), std::array::from_fn::<_, 4, _>(|at| separator.get(at).copied().unwrap_or(0)));
        let begin = out.len();
        out.resize(
            begin + (offsets[record.end] - offsets[record.start]) as usize + record.len() * width + 12,
            0,
        );
        let (mut end, room) = (0, &mut out[begin..]);
        let (offsets, cuts) =
            (&offsets[record.start..=record.end], &self.decoding.cuts[record.start + 1..=record.end]);
        // Each character is copied as four bytes with a separator after it; what is not wanted is overwritten.
        for ((place, &code), &cut) in offsets.windows(2).zip(&codes[record]).zip(cuts) {
            let (start, length) = (place[0] as usize, (place[1] - place[0]) as usize & 7);
            let target = &mut room[end..end + 12];
            match bytes[start..].first_chunk::<4>() {
                Some(four) => target[..4].copy_from_slice(four),
                None => target[..length].copy_from_slice(&bytes[start..start + length]),
            }
            target[length..length + 4].copy_from_slice(&padded);
            // White space is kept only inside a token.
            end += (length + usize::from(cut) * width) * usize::from((code != EDGE) | !cut);
        }
        out.truncate(begin + end.saturating_sub(width));
    }
}
