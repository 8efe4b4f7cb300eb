//! The paper's merge and split heuristic, which moves the output towards what the corpus has.

use std::ops::Range;

use crate::{
    lexicon::{LONGEST_EVIDENCE, Lexicon},
    model::sparse::{ALL_FOLDS, Vocabulary, pair_key},
    text::{Chars, Gap, WordHash},
};

/// Merges `A B` where the corpus has only `AB`, and splits `AB` where it has only `A B`, at free gaps.
/// A word that a lexicon has is not split. `cuts` is true at the end of `run`.
pub(super) fn merge_and_split(
    chars: &Chars,
    run: Range<usize>,
    vocabulary: &Vocabulary,
    lexicons: &[Lexicon],
    cuts: &mut [bool],
) {
    let hash = |word: Range<usize>| WordHash::of(chars.codes[word].iter().copied());
    let seen = |key| vocabulary.get(key).is_some_and(|folds| folds & ALL_FOLDS != 0);
    let seen_whole = |word: Range<usize>| seen(hash(word).bits());
    let seen_parted = |word: Range<usize>, at| seen(pair_key(hash(word.start..at), hash(at..word.end)));
    let word_end = |cuts: &[bool], start: usize| (start + 1..run.end).find(|&at| cuts[at]).unwrap_or(run.end);
    let free = |at: usize| chars.gaps[at] == Gap::Free;

    let mut start = run.start;
    while start < run.end {
        let mut end = word_end(cuts, start);
        let pair = start..word_end(cuts, end);
        if end < run.end
            && free(end)
            && pair.len() <= LONGEST_EVIDENCE
            && seen_whole(pair.clone())
            && !seen_parted(pair.clone(), end)
        {
            cuts[end] = false;
            end = pair.end;
        } else if end - start <= LONGEST_EVIDENCE
            && !seen_whole(start..end)
            && !lexicons.iter().any(|lexicon| lexicon.contains(hash(start..end)))
            && let Some(at) = (start + 1..end).find(|&at| free(at) && seen_parted(start..end, at))
        {
            cuts[at] = true;
        }
        start = end;
    }
}
