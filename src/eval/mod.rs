//! Scores a segmenter against a gold corpus.

mod agreement;
mod differences;
mod report;
mod scores;
pub(crate) mod summary;

use std::ops::Range;

pub(crate) use agreement::Agreement;
pub(crate) use report::report;
pub(crate) use scores::Scores;

use crate::{Buffer, Segmenter, text::Sentence};

/// Scores `segmenter` on `gold`. A word is in vocabulary if the model's training corpus had it.
pub(crate) fn score(segmenter: &Segmenter, gold: &[Sentence]) -> Scores {
    Scores::of(&Run::of(segmenter, gold).lines, |word| segmenter.model().saw_word(word))
}

/// A gold sentence beside what the segmenter made of its text. Words are ranges of bytes, in order.
pub(crate) struct Line<'g> {
    text: &'g str,
    gold: Vec<Range<usize>>,
    output: Vec<Range<usize>>,
}

impl<'g> Line<'g> {
    /// Tokens that lie wholly in an unsegmented stretch are neither right nor wrong, and are left out.
    fn new(sentence: &'g Sentence, tokens: impl Iterator<Item = Range<usize>>) -> Line<'g> {
        let gold: Vec<_> = sentence.word_ranges().collect();
        let output = tokens.filter(|token| !overlapping(&gold, token).is_empty()).collect();
        Line { text: &sentence.text, gold, output }
    }
}

/// Those of `words` that share a byte with `span`.
fn overlapping<'w>(words: &'w [Range<usize>], span: &Range<usize>) -> &'w [Range<usize>] {
    let rest = &words[words.partition_point(|word| word.end <= span.start)..];
    &rest[..rest.partition_point(|word| word.start < span.end)]
}

/// A segmenter's output for a whole corpus.
pub(crate) struct Run<'g> {
    pub(crate) lines: Vec<Line<'g>>,
    /// `None` unless the decoder is one of dual decomposition.
    pub(crate) agreement: Option<Agreement>,
}

impl<'g> Run<'g> {
    pub(crate) fn of(segmenter: &Segmenter, gold: &'g [Sentence]) -> Run<'g> {
        let mut buffer = Buffer::default();
        let mut rounds = Vec::new();
        let mut lines = Vec::with_capacity(gold.len());
        for sentence in gold {
            let tokens = segmenter.cut_with(&sentence.text, &mut buffer);
            lines.push(Line::new(sentence, tokens.map(|token| token.range())));
            rounds.append(&mut buffer.work.decoding.rounds);
        }
        Run { lines, agreement: Agreement::of(rounds) }
    }
}
