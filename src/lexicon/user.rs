//! User words: spans that always win, found before anything else.

use std::ops::Range;

use super::{
    exact::{Entry, Exact},
    filter::{Candidate, Filter, GROUP},
};
use crate::{
    Error, Result,
    kernel::dispatch,
    text::{Chars, Code, Hits, TokenKind, WordHash, codes, fold_keeping_digits},
};

/// In characters.
pub(crate) const LONGEST_USER_WORD: usize = 256;
/// The entry of a candidate is fetched so many candidates before it is read.
const AHEAD: usize = 24;

/// What a user asks for a string.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Wish {
    Whole(TokenKind),
    /// A cut after each of these numbers of characters, and nowhere else inside.
    Split(Box<[usize]>),
    /// Never one token.
    Banned,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UserWord {
    pub(crate) text: String,
    pub(crate) wish: Wish,
}

impl UserWord {
    pub(crate) fn new(text: &str, wish: Wish) -> UserWord {
        UserWord { text: text.trim().to_owned(), wish }
    }

    pub(crate) fn split<P: AsRef<str>>(parts: impl IntoIterator<Item = P>) -> UserWord {
        let (mut text, mut cuts) = (String::new(), Vec::new());
        for part in parts {
            cuts.push(text.chars().count());
            text.push_str(part.as_ref().trim());
        }
        cuts.retain(|&cut| cut > 0 && cut < text.chars().count());
        UserWord { text, wish: Wish::Split(cuts.into()) }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let at_most =
            if self.text.len() <= LONGEST_USER_WORD { self.text.len() } else { self.text.chars().count() };
        match at_most {
            0..=LONGEST_USER_WORD => Ok(()),
            length => Err(Error::data(format_args!(
                "a user word has {length} characters, and the limit is {LONGEST_USER_WORD}"
            ))),
        }
    }
}

/// An occurrence of a user word.
pub(crate) struct Found<'w> {
    pub(crate) positions: Range<usize>,
    pub(crate) wish: &'w Wish,
}

/// A set of user words, matched across width, case and script.
pub(crate) struct UserWords {
    filter: Filter,
    /// By the hash of a word's codes, or for a word that is not plain, by [`exact_hash`].
    entries: Exact,
    is_empty: bool,
    wishes: Vec<Wish>,
    has_single_characters: bool,
}

/// Space that matching reuses.
#[derive(Default)]
pub(crate) struct Matching {
    growing: Vec<Candidate>,
    complete: Vec<Candidate>,
    /// For each of the `hits`: the length and the wish of the longest word that starts there.
    longest: Vec<(u16, u32)>,
    hits: Hits,
}

/// Tells apart what look-up codes do not. It never equals the hash of a run of codes but by chance.
pub(crate) fn exact_hash(text: &str) -> WordHash {
    let halves =
        text.chars().map(fold_keeping_digits).flat_map(|folded| [folded as u32 >> 16, folded as u32]);
    WordHash::of(halves.map(|half| half as Code))
}

fn is_identified_by(code: Code) -> bool {
    !matches!(code, 0 | 1 | 0x30 | 0xD800..=0xDFFF)
}

impl UserWords {
    /// Of two wishes for one string, the later holds.
    pub(crate) fn new(words: &[UserWord]) -> Result<UserWords> {
        let mut filter = Filter::with_room(words.iter().map(|word| word.text.len().div_ceil(3)).sum());
        let (mut wishes, mut has_single_characters) = (vec![Wish::Whole(TokenKind::User)], false);
        let (mut spelling, mut listed) = (Vec::new(), Vec::with_capacity(words.len()));
        for word in words.iter().filter(|word| !word.text.is_empty()) {
            word.check()?;
            spelling.clear();
            spelling.extend(codes(&word.text));
            has_single_characters |= spelling.len() == 1;
            let wish = if word.wish == wishes[0] { 0 } else { wishes.len() as u32 };
            wishes.extend((wish > 0).then(|| word.wish.clone()));
            let entry = Entry { wish, plain: spelling.iter().copied().all(is_identified_by) };
            listed.push((filter.add(&spelling), entry));
            listed.extend((!entry.plain).then(|| (exact_hash(&word.text), entry)));
        }
        let mut entries = Exact::with_room(listed.len());
        for group in listed.chunks(GROUP) {
            group.iter().for_each(|&(hash, _)| entries.prefetch(hash));
            group.iter().for_each(|&(hash, entry)| entries.insert(hash, entry));
        }
        Ok(UserWords { filter, entries, is_empty: listed.is_empty(), wishes, has_single_characters })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.is_empty
    }

    /// The wish for the text at `positions`, whose codes have `hash`.
    #[inline(always)]
    fn wish_at(&self, hash: WordHash, text: &str, chars: &Chars, positions: Range<usize>) -> Option<u32> {
        let mut entry = self.entries.get(hash)?;
        if !entry.plain {
            let written = chars.slice(text, positions.clone());
            // The padding between two records must not pass for spaces.
            if written.contains(['\n', '\r']) || written.chars().count() != positions.len() {
                return None;
            }
            entry = self.entries.get(exact_hash(written))?;
        }
        (!chars.is_inside_word(positions.start) && !chars.is_inside_word(positions.end)).then_some(entry.wish)
    }

    /// Whether a user asked for exactly this span as one word.
    pub(crate) fn has(&self, text: &str, chars: &Chars, positions: Range<usize>) -> bool {
        let hash = WordHash::of(chars.codes[positions.clone()].iter().copied());
        self.wish_at(hash, text, chars, positions) == Some(0)
    }

    /// Gives the leftmost-longest matches in order. A banned word hides no other.
    pub(crate) fn find<'w>(
        &'w self,
        text: &str,
        chars: &Chars,
        matching: &mut Matching,
        mut each: impl FnMut(Found<'w>),
    ) {
        let Matching { growing, complete, longest, hits } = matching;
        let (codes, positions) = (&chars.codes[..], chars.len());
        if longest.len() < positions {
            longest.resize(positions, (0, 0));
            growing.resize(positions, Default::default());
            complete.resize(positions, Default::default());
        }
        hits.set(codes.iter().map(|_| false));
        let mut count = dispatch!(|_| self.filter.starts(codes, growing));
        for length in (if self.has_single_characters { 1 } else { 2 })..=LONGEST_USER_WORD {
            let words;
            (count, words) = dispatch!(|_| match length {
                1 => (count, self.filter.single_characters(codes, complete)),
                _ => self.filter.grow(codes, length, &mut growing[..count], complete),
            });
            let complete = &complete[..words];
            complete.iter().take(AHEAD).for_each(|&(hash, _)| self.entries.prefetch(hash));
            for (done, &(hash, start)) in complete.iter().enumerate() {
                self.entries.prefetch(complete[(done + AHEAD).min(words - 1)].0);
                let positions = start as usize..start as usize + length;
                match self.wish_at(hash, text, chars, positions.clone()) {
                    Some(index) if index > 0 && self.wishes[index as usize] == Wish::Banned => {
                        each(Found { positions, wish: &Wish::Banned })
                    }
                    Some(index) => {
                        longest[start as usize] = (length as u16, index);
                        hits.add(start as usize);
                    }
                    None => {}
                }
            }
            if count == 0 {
                break;
            }
        }
        hits.walk(|start| {
            let (length, index) = longest[start];
            let end = start + usize::from(length);
            each(Found { positions: start..end, wish: &self.wishes[index as usize] });
            end
        });
    }
}
