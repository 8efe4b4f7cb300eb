//! What a model knows about a word.

use bytemuck::{Pod, Zeroable};

/// How a word behaved in the corpus (4 bits), and its frequency, part of speech and cohesion in the
/// word list (3 bits each). All zero for a string that is no entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Profile(u16);

/// How a string behaved in the corpus. Model files store these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Usage {
    Absent = 0,
    /// It occurs once or twice, but not as a word.
    RareSubstring = 1,
    /// It occurs more often, and never as a word.
    Substring = 2,
    /// A word in under a tenth of its occurrences.
    Seldom = 3,
    /// A word in under half of them.
    Sometimes = 4,
    /// A word in under nine tenths of them.
    Mostly = 5,
    /// It occurs once, as a word.
    Once = 6,
    /// Nearly always a word, up to four times.
    Few = 7,
    Always = 8,
}

impl Usage {
    pub(crate) fn of(as_word: u32, in_all: u32) -> Usage {
        let tenths = u64::from(as_word) * 10 / u64::from(in_all.max(1));
        match (as_word, in_all, tenths) {
            (0, 0, _) => Usage::Absent,
            (0, 1..=2, _) => Usage::RareSubstring,
            (0, _, _) => Usage::Substring,
            (_, _, 0) => Usage::Seldom,
            (_, _, 1..=4) => Usage::Sometimes,
            (_, _, 5..=8) => Usage::Mostly,
            (1, _, _) => Usage::Once,
            (2..=4, _, _) => Usage::Few,
            _ => Usage::Always,
        }
    }
}

impl Profile {
    pub(crate) const NONE: Profile = Profile(0);

    /// An entry of the word list. Each number is below 8, and `frequency` is at least 1.
    pub(crate) fn listed(frequency: usize, part_of_speech: usize, cohesion: usize) -> Profile {
        Profile((frequency << 4 | part_of_speech << 7 | cohesion << 10) as u16)
    }

    /// A string that is neither listed nor a word of the corpus stays `NONE`.
    pub(crate) fn with_usage(self, usage: Usage) -> Profile {
        let profile = Profile(self.0 & !15 | usage as u16);
        if profile.is_listed() || profile.is_corpus_word() { profile } else { Profile::NONE }
    }

    pub(crate) fn is_listed(self) -> bool {
        self.frequency() > 0
    }

    /// Whether a word like this might as well be missing from the dictionary.
    pub(crate) fn is_rare(self) -> bool {
        self.frequency() < 6
    }

    pub(crate) fn is_corpus_word(self) -> bool {
        self.usage() >= Usage::Seldom as usize
    }

    /// The number of a [`Usage`].
    pub(crate) fn usage(self) -> usize {
        usize::from(self.0 & 15)
    }

    pub(crate) fn frequency(self) -> usize {
        usize::from(self.0 >> 4 & 7)
    }

    pub(crate) fn part_of_speech(self) -> usize {
        usize::from(self.0 >> 7 & 7)
    }

    pub(crate) fn cohesion(self) -> usize {
        usize::from(self.0 >> 10 & 7)
    }

    /// Three numbers below [`Profile::FACETS`], each of which models give a weight.
    #[inline(always)]
    pub(crate) fn facets(self) -> [usize; 3] {
        let seen = usize::from(self.usage() > 0) + usize::from(self.is_corpus_word());
        let seen = if self.is_listed() { seen } else { 3 };
        [usize::from(self.0 & 127), 128 + self.part_of_speech() * 4 + seen, 160 + self.cohesion() * 4 + seen]
    }

    pub(crate) const FACETS: usize = 192;
}
