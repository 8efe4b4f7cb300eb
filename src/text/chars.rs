//! The characters of a batch of records, side by side, and what is known of the gaps between them.

use std::ops::Range;

use super::{Class, Code, EDGE, fold::code_and_class};

/// Positions of padding before, between and after records: more than any feature reaches across,
/// so that a record's result does not depend on its neighbours.
const PAD: usize = 3;

/// What the rules allow at a gap. Gap `i` lies before position `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::NoUninit)]
#[repr(u8)]
pub(crate) enum Gap {
    /// The decoder chooses.
    Free = 0,
    /// A boundary.
    Cut = 1,
    /// No boundary.
    Join = 2,
}

/// One position for each character or pad. The four arrays are equally long.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chars {
    /// Where each position starts in the text; a pad stands at the end of the record before it.
    /// Positions `a..b` of a record are therefore the bytes `offsets[a]..offsets[b]`.
    pub(crate) offsets: Vec<u32>,
    pub(crate) codes: Vec<Code>,
    pub(crate) classes: Vec<Class>,
    /// Starts as `Cut` on both sides of white space and pads, and `Free` elsewhere.
    pub(crate) gaps: Vec<Gap>,
    /// The positions of each record.
    pub(crate) records: Vec<Range<u32>>,
}

impl Chars {
    /// The characters of one record.
    pub(crate) fn of(text: &str) -> Chars {
        let mut chars = Chars::default();
        chars.scan(text, std::slice::from_ref(&(0..text.len() as u32)));
        chars
    }

    /// Replaces the contents with `records`, which are byte ranges of `text`.
    pub(crate) fn scan(&mut self, text: &str, records: &[Range<u32>]) {
        self.offsets.clear();
        self.codes.clear();
        self.classes.clear();
        self.records.clear();
        self.pad(0);
        for record in records {
            let first = self.len() as u32;
            for (at, written) in text[record.start as usize..record.end as usize].char_indices() {
                let (code, class) = code_and_class(written);
                self.offsets.push(record.start + at as u32);
                self.codes.push(code);
                self.classes.push(class);
            }
            self.records.push(first..self.len() as u32);
            self.pad(record.end);
        }
        self.gaps.clear();
        self.gaps.push(Gap::Cut);
        let sides = self.codes.iter().zip(&self.codes[1..]);
        self.gaps.extend(sides.map(|(&a, &b)| if a == EDGE || b == EDGE { Gap::Cut } else { Gap::Free }));
    }

    fn pad(&mut self, offset: u32) {
        self.offsets.extend([offset; PAD]);
        self.codes.extend([EDGE; PAD]);
        self.classes.extend([Class::Space; PAD]);
    }

    /// The number of positions, pads included.
    pub(crate) fn len(&self) -> usize {
        self.codes.len()
    }

    /// The positions of record number `index`.
    pub(crate) fn record(&self, index: usize) -> Range<usize> {
        let record = &self.records[index];
        record.start as usize..record.end as usize
    }

    /// The position of the character that starts at this byte.
    pub(crate) fn position_of(&self, byte: usize) -> usize {
        self.offsets.partition_point(|&offset| offset as usize <= byte) - 1
    }

    /// The position after the character that ends at this byte.
    pub(crate) fn position_after(&self, byte: usize) -> usize {
        self.offsets.partition_point(|&offset| (offset as usize) < byte)
    }

    /// Whether a character is written as ASCII, and not just folded to it.
    #[inline]
    pub(crate) fn is_ascii(&self, at: usize) -> bool {
        self.offsets[at + 1] - self.offsets[at] == 1
    }

    #[inline]
    pub(crate) fn is_accented_latin(&self, at: usize) -> bool {
        self.classes[at] == Class::Foreign && matches!(self.codes[at], ..0x250 | 0x1E00..0x1F00)
    }

    /// Whether the gap before `at` lies inside a Latin word, a number, or a character with its marks.
    #[inline]
    pub(crate) fn is_inside_word(&self, at: usize) -> bool {
        let (before, after) = (self.classes[at - 1], self.classes[at]);
        if after <= Class::Numeral {
            return false;
        }
        let spells = |at: usize| self.classes[at].is_alphanumeric() || self.is_accented_latin(at);
        let digits = |range: Range<usize>| self.classes[range].iter().all(|&class| class == Class::Digit);
        let parts_digits = |mark: usize| match self.codes[mark] {
            0x2E => digits(mark - 1..mark) && digits(mark + 1..mark + 2),
            0x2C => self.is_ascii(mark) && digits(mark - 1..mark) && digits(mark + 1..mark + 4),
            _ => false,
        };
        (after == Class::Mark && before != Class::Space)
            || (spells(at - 1) && spells(at))
            || parts_digits(at - 1)
            || parts_digits(at)
    }

    /// The text at `positions`, which lie within one record.
    pub(crate) fn slice<'t>(&self, text: &'t str, positions: Range<usize>) -> &'t str {
        &text[self.offsets[positions.start] as usize..self.offsets[positions.end] as usize]
    }
}
