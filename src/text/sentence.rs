//! Text with known word boundaries.

use std::ops::Range;

use super::Gap;

/// One line of a labelled corpus.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sentence {
    /// The words, with nothing between them.
    pub(crate) text: String,
    /// The gap before each character. `Free` marks a gap that a partly segmented line leaves open.
    pub(crate) gaps: Vec<Gap>,
}

impl Sentence {
    pub(crate) fn from_words<'w>(words: impl IntoIterator<Item = &'w str>) -> Sentence {
        let mut sentence = Sentence::default();
        for word in words {
            sentence.push(word, Gap::Join);
        }
        sentence
    }

    /// Appends a word (`inside` is `Join`) or a stretch that is left unsegmented (`Free`).
    pub(crate) fn push(&mut self, piece: &str, inside: Gap) {
        self.text.push_str(piece);
        self.gaps.extend((0..piece.chars().count()).map(|at| if at == 0 { Gap::Cut } else { inside }));
    }

    /// The bytes of each word. Stretches with an open gap are left out.
    pub(crate) fn word_ranges(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        let starts = self.text.char_indices().map(|(at, _)| at);
        let gaps = starts.zip(self.gaps.iter().copied()).skip(1).chain([(self.text.len(), Gap::Cut)]);
        let (mut start, mut open) = (0, false);
        gaps.filter_map(move |(at, gap)| {
            open |= gap == Gap::Free;
            (gap == Gap::Cut).then_some(())?;
            let word = std::mem::replace(&mut start, at)..at;
            (!std::mem::take(&mut open) && !word.is_empty()).then_some(word)
        })
    }

    pub(crate) fn words(&self) -> impl Iterator<Item = &str> {
        self.word_ranges().map(|range| &self.text[range])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn open_stretches_are_no_words() {
        let mut sentence = Sentence::from_words(["我", "喜欢"]);
        sentence.push("吃很多", Gap::Free);
        sentence.push("苹果", Gap::Join);
        assert_eq!(sentence.words().collect::<Vec<_>>(), ["我", "喜欢", "苹果"]);
    }
}
