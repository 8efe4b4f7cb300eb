//! Cuts a long text a piece at a time, so that scratch space stays small.

use super::{Segmenter, Work};
use crate::text::{Class, Span};

/// A text of more bytes is cut in pieces.
pub(crate) const LONGEST_PIECE: usize = 1 << 18;
/// The end of a piece is only context, and is cut again with the next. No user word is longer.
const MARGIN: usize = 1 << 12;
/// Offsets within a batch have 32 bits, so a token ends after this many bytes.
const LONGEST_TOKEN: usize = 1 << 30;

impl Segmenter {
    /// Appends the tokens of one record.
    pub(crate) fn cut_into(&self, text: &str, work: &mut Work, spans: &mut Vec<Span>) {
        let (mut origin, mut reach) = (0, LONGEST_PIECE);
        while origin < text.len() {
            let rest = &text[origin..];
            let piece =
                &rest[..(0..=reach.min(rest.len())).rfind(|&end| rest.is_char_boundary(end)).unwrap_or(0)];
            self.run_steps(piece, std::slice::from_ref(&(0..piece.len() as u32)), work);
            let end =
                if piece.len() == rest.len() { Some(piece.len()) } else { work.seam(piece.len() - MARGIN) };
            let Some(end) = end.or((reach >= LONGEST_TOKEN).then_some(piece.len())) else {
                reach *= 4;
                continue;
            };
            let first = spans.len();
            self.spans(piece, work, 0, spans);
            if piece.len() < text.len() {
                spans.truncate(first + spans[first..].partition_point(|span| span.start < end));
                spans[first..]
                    .iter_mut()
                    .for_each(|span| (span.start, span.end) = (span.start + origin, span.end + origin));
            }
            (origin, reach) = (origin + end, LONGEST_PIECE);
        }
    }
}

impl Work {
    /// The byte of a late cut before byte `limit`, if possible one that context on its left hardly matters to.
    fn seam(&self, limit: usize) -> Option<usize> {
        let cuts = (self.chars.record(0).start + 1..=self.chars.position_of(limit))
            .rev()
            .filter(|&at| self.decoding.cuts[at]);
        let opens_sentence = |&at: &usize| {
            self.chars.classes[at - 1] == Class::Space || self.chars.codes[at - 1] == '。' as u16
        };
        let best = cuts.clone().take(1000).find(opens_sentence).or(cuts.clone().next());
        best.map(|at| self.chars.offsets[at] as usize)
    }
}
