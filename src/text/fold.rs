//! Folding for look-up: width, case, script and digits. Text itself is never rewritten.

use super::Class;

/// For each character of the Basic Multilingual Plane: `code | class << 16 | digit value << 24`.
pub(super) static PLANE: [u32; 0x10000] = include!(concat!(env!("OUT_DIR"), "/plane.rs"));

/// A folded character. Every digit is `'0'`, and white space is [`EDGE`].
pub(crate) type Code = u16;

/// The code of white space and of the padding around a record.
pub(crate) const EDGE: Code = 0;

/// The look-up code and the class of a character.
///
/// Characters beyond the Basic Multilingual Plane share the 2048 codes of the surrogates, which is
/// close enough for evidence. What must be exact compares [`fold_keeping_digits`].
#[inline]
pub(crate) fn code_and_class(written: char) -> (Code, Class) {
    match u16::try_from(written) {
        Ok(point) => in_plane(point),
        Err(_) => (0xD800 + (u32::from(written) % 2039) as Code, Class::compute(written)),
    }
}

/// The same for a character of the Basic Multilingual Plane.
#[inline(always)]
pub(super) fn in_plane(point: u16) -> (Code, Class) {
    let entry = PLANE[usize::from(point)];
    (entry as Code, Class::BY_NUMBER[(entry >> 16) as usize & 15])
}

/// The look-up codes of a word.
pub(crate) fn codes(word: &str) -> impl Iterator<Item = Code> + '_ {
    word.chars().map(|written| code_and_class(written).0)
}

/// Folds width, case and script, and any white space to `' '`. Digits keep their value.
#[inline]
pub(crate) fn fold_keeping_digits(written: char) -> char {
    match PLANE.get(written as usize) {
        Some(&entry) if entry as Code == EDGE => ' ',
        Some(&entry) => char::from_u32((entry & 0xFFFF) + (entry >> 24)).unwrap_or(written),
        None => written,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn width_case_script_and_digits_fold() {
        assert!(codes("臺灣Ａ５，").eq(codes("台湾a9,")));
        assert_eq!("５Ｇ網　𠮷".chars().map(fold_keeping_digits).collect::<String>(), "5g网 𠮷");
    }

    #[test]
    fn folding_twice_changes_nothing_more() {
        for written in '\0'..='\u{FFFF}' {
            let once = fold_keeping_digits(written);
            assert_eq!(fold_keeping_digits(once), once, "{written:?}");
        }
    }

    #[test]
    fn only_white_space_has_the_edge_code() {
        for written in ('\0'..='\u{FFFF}').chain(['𠮷', '😀']) {
            let (code, class) = code_and_class(written);
            assert_eq!(code == EDGE, written.is_whitespace(), "{written:?}");
            assert_eq!(class == Class::Space, written.is_whitespace(), "{written:?}");
        }
    }
}
