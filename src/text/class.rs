//! Character classes. The build script tabulates them.

use unicode_properties::{GeneralCategoryGroup as Group, UnicodeEmoji, UnicodeGeneralCategory};

/// What kind of character stands at a position. Models store these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub(crate) enum Class {
    /// White space, and the padding around a record.
    Space = 0,
    Han = 1,
    /// A Han character that writes a number.
    Numeral = 2,
    /// 0 to 9, in either width.
    Digit = 3,
    /// A to Z, in either width and case.
    Letter = 4,
    /// A letter of any other alphabet or syllabary, accented Latin included.
    Foreign = 5,
    Punctuation = 6,
    Symbol = 7,
    Emoji = 8,
    /// Leans on the character before it: combining marks, joiners, selectors, skin tones.
    Mark = 9,
}

impl Class {
    /// The class with this number. It compiles to no more than a minimum, so loops over it are vectorised.
    #[inline(always)]
    pub(crate) fn numbered(number: u8) -> Class {
        match number {
            0 => Class::Space,
            1 => Class::Han,
            2 => Class::Numeral,
            3 => Class::Digit,
            4 => Class::Letter,
            5 => Class::Foreign,
            6 => Class::Punctuation,
            7 => Class::Symbol,
            8 => Class::Emoji,
            _ => Class::Mark,
        }
    }

    /// The class of a character that is already folded.
    pub(crate) fn compute(folded: char) -> Class {
        match folded {
            _ if folded.is_whitespace() => Class::Space,
            '0'..='9' => Class::Digit,
            'a'..='z' => Class::Letter,
            _ if "〇零一二两三四五六七八九十百千万亿廿卅".contains(folded) => {
                Class::Numeral
            }
            '々'
            | '\u{3400}'..='\u{4DBF}'
            | '\u{4E00}'..='\u{9FFF}'
            | '\u{F900}'..='\u{FAFF}'
            | '\u{20000}'..='\u{3FFFF}' => Class::Han,
            '\u{200C}' | '\u{200D}' | '\u{1F3FB}'..='\u{1F3FF}' | '\u{E0020}'..='\u{E007F}' => Class::Mark,
            _ if !folded.is_ascii() && folded.is_emoji_char() => Class::Emoji,
            _ => match folded.general_category_group() {
                Group::Letter => Class::Foreign,
                Group::Mark => Class::Mark,
                Group::Punctuation => Class::Punctuation,
                _ => Class::Symbol,
            },
        }
    }

    /// Whether this is a Han character, numerals included.
    #[inline(always)]
    pub(crate) fn is_han(self) -> bool {
        matches!(self, Class::Han | Class::Numeral)
    }

    /// Whether this is where Latin text, numbers and signs end.
    #[inline(always)]
    pub(crate) fn is_han_or_space(self) -> bool {
        self as u8 <= Class::Numeral as u8
    }

    /// Whether this is a digit or a letter from A to Z.
    pub(crate) fn is_alphanumeric(self) -> bool {
        matches!(self, Class::Digit | Class::Letter)
    }
}
