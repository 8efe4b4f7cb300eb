"""Make labels from what the teacher and our own model say, and from the words that are known to be whole."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator

from corpus import Gap, Labelled
from teach import Judged
from vocabulary import HAN, LONGEST_NAME, Vocabulary, fold

# The teacher's share of the mixed log odds.
TEACHER_SHARE = 0.7
# Added to them. Both learnt from a newspaper, and part too much of what is new to them.
# Twice as much gains next to nothing under `general`, and costs 0.15 on held-out news.
BIAS = -0.5
# What the word perceptron's choice adds to the CRF's log odds.
DECODER_ODDS = 0.5
# A gap whose mixed log odds are nearer to 0 stays unlabelled.
LEAST_ODDS = 0.3
# A checked word is whole unless the odds are this far against an edge, or for a cut inside.
EDGE_OBJECTION, INSIDE_OBJECTION = -1.0, 4.0
EXAMPLES_OF_WORD = 6


def places(text: str, words: set[str]) -> Iterator[tuple[int, int]]:
    for start in range(len(text)):
        for end in range(start + 2, min(start + LONGEST_NAME, len(text)) + 1):
            if text[start:end] in words:
                yield start, end


def keep_whole(text: str, odds: list[float], gaps: list[Gap | None], words: set[str]) -> list[str]:
    """Labels as words those of `words` that the odds allow and that overlap no longer one, and gives them."""
    edges, kept = [float("inf"), *odds, float("inf")], []
    taken: set[int] = set()
    for start, end in sorted(places(text, words), key=lambda place: place[0] - place[1]):
        fits = min(edges[start], edges[end]) > EDGE_OBJECTION and max(edges[start + 1 : end]) < INSIDE_OBJECTION
        if fits and taken.isdisjoint(range(start, end)):
            taken.update(range(start, end))
            kept.append(text[start:end])
            for at in range(max(start, 1), min(end + 1, len(text))):
                gaps[at - 1] = Gap.CUT if at in (start, end) else Gap.JOIN
    return kept


def taught(clause: Judged, opinion: list[list[float]], vocabulary: Vocabulary) -> Labelled:
    text, odds = fold(clause.text), []
    gaps: list[Gap | None] = []
    for at, (cut, own, (teacher, inside_name)) in enumerate(zip(clause.cuts, clause.odds, opinion, strict=True)):
        own += DECODER_ODDS if cut else -DECODER_ODDS
        if not HAN.fullmatch(text[at : at + 2]):
            # Numbers, letters and marks are the rules' business, and the teacher has seen few.
            odds.append(own)
            gaps.append(Gap.CUT if cut else Gap.JOIN)
            continue
        mixed = TEACHER_SHARE * teacher + (1 - TEACHER_SHARE) * own + BIAS
        kind = Gap.JOIN if mixed < 0 else Gap.INSIDE_NAME if inside_name > 0 else Gap.CUT
        odds.append(mixed)
        gaps.append(kind if abs(mixed) >= LEAST_ODDS else None)
    # The teacher knows no recent word. Where it parts a headword that our model keeps, neither is believed.
    for start, end in places(text, vocabulary.headwords):
        cuts, labels = [True, *clause.cuts, True], [Gap.CUT, *gaps, Gap.CUT]
        is_ours = cuts[start] and cuts[end] and not any(cuts[start + 1 : end])
        if is_ours and labels[start] == labels[end] == Gap.CUT and Gap.CUT in labels[start + 1 : end]:
            gaps[start : end - 1] = [None] * (end - start - 1)
    keep_whole(text, odds, gaps, vocabulary.checked)
    return Labelled(clause.text, gaps)


def examples_of(words: set[str], texts: Iterable[str], chance: random.Random) -> list[str]:
    """A few clauses for each of `words`."""
    counts: Counter[str] = Counter()
    chosen, shuffled = [], list(texts)
    chance.shuffle(shuffled)
    for text in shuffled:
        folded = fold(text)
        found = [folded[start:end] for start, end in places(folded, words)]
        if any(counts[word] < EXAMPLES_OF_WORD for word in found):
            counts.update(found)
            chosen.append(text)
    return chosen


def with_words_whole(clause: Judged, words: set[str]) -> Labelled:
    """Labels nothing but `words`."""
    gaps: list[Gap | None] = [None] * len(clause.odds)
    keep_whole(fold(clause.text), clause.odds, gaps, words)
    return Labelled(clause.text, gaps)
