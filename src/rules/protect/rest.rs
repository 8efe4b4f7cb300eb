//! What a rule sees: the text from its trigger up to the next protected span.

use std::ops::{Range, RangeInclusive};

use crate::text::{Chars, Class, Code, EDGE};

/// Places count from the trigger. Beyond the end there is only white space.
pub(super) struct Rest<'a> {
    all_text: &'a str,
    chars: &'a Chars,
    start: usize,
    codes: &'a [Code],
    classes: &'a [Class],
}

impl<'a> Rest<'a> {
    #[inline]
    pub(super) fn new(all_text: &'a str, chars: &'a Chars, span: Range<usize>) -> Rest<'a> {
        Rest {
            all_text,
            chars,
            start: span.start,
            codes: &chars.codes[span.clone()],
            classes: &chars.classes[span],
        }
    }

    /// The folded character: half-width and lower case, and `'0'` for every digit.
    #[inline]
    pub(super) fn char(&self, at: usize) -> char {
        char::from_u32(self.code(at).into()).unwrap_or(char::REPLACEMENT_CHARACTER)
    }

    #[inline]
    pub(super) fn code(&self, at: usize) -> Code {
        self.codes.get(at).copied().unwrap_or(EDGE)
    }

    #[inline]
    pub(super) fn class(&self, at: usize) -> Class {
        self.classes.get(at).copied().unwrap_or(Class::Space)
    }

    #[inline]
    pub(super) fn class_before(&self) -> Class {
        self.chars.classes[self.start - 1]
    }

    /// Whether `sign` stands at `at`, and not its full-width form.
    #[inline]
    pub(super) fn is_ascii(&self, at: usize, sign: char) -> bool {
        self.char(at) == sign && self.chars.is_ascii(self.start + at)
    }

    pub(super) fn is_accented_latin(&self, at: usize) -> bool {
        at < self.codes.len() && self.chars.is_accented_latin(self.start + at)
    }

    /// The text as it is written. It may run on into later records, after white space.
    #[inline]
    pub(super) fn text(&self) -> &'a str {
        self.text_of(0..self.codes.len())
    }

    #[inline]
    pub(super) fn text_of(&self, places: Range<usize>) -> &'a str {
        self.chars.slice(self.all_text, self.start + places.start..self.start + places.end)
    }

    /// The first place from `from` on that fails `test`, which must fail for white space.
    #[inline]
    pub(super) fn run(&self, from: usize, test: impl Fn(usize) -> bool) -> usize {
        let mut end = from;
        while test(end) {
            end += 1;
        }
        end
    }

    /// The end of the digits from `from` on, if there are so many of them.
    #[inline]
    pub(super) fn digits(&self, from: usize, count: RangeInclusive<usize>) -> Option<usize> {
        let end = self.run(from, |at| self.class(at) == Class::Digit && at - from <= *count.end());
        count.contains(&(end - from)).then_some(end)
    }

    /// The same after `sign`, which must stand at `at`.
    #[inline]
    pub(super) fn sign_and_digits(
        &self,
        at: usize,
        sign: char,
        count: RangeInclusive<usize>,
    ) -> Option<usize> {
        (self.char(at) == sign).then(|| self.digits(at + 1, count))?
    }

    pub(super) fn spells(&self, places: Range<usize>, word: &str) -> bool {
        places.map(|at| self.char(at)).eq(word.chars())
    }
}

/// For [`Rest::digits`]: one or more.
pub(super) const ANY: RangeInclusive<usize> = 1..=usize::MAX;
