"""Rebuild models/default.model. Each slow stage is kept in models/work, and a run that was cut off goes on."""

import argparse
import random
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path

import corpus
import labels
import persons
import teach
import vocabulary
from corpus import Labelled
from sources import WORK

ROOT = WORK.parent.parent
# As much as the teacher reads in twenty minutes on one core.
TAUGHT_CHARACTERS = 2_400_000
SHORTEST_CLAUSE = 8
# The weights for names learn from so many copies of the text, each with other names in it.
NAME_COPIES = 3


def write(name: str, texts: Iterable[Labelled], general: bool = False) -> str:
    path = WORK / name
    path.write_text("".join(text.line(general) for text in texts), encoding="utf-8")
    return str(path)


def train(qieci: Sequence[str], output: Path, *options: str) -> None:
    subprocess.run([*qieci, "train", "--corpus-format", "partial", *options, "-o", str(output)], check=True)


def modern_text(
    qieci: Sequence[str], first: Path, raw: Sequence[Path], words: vocabulary.Vocabulary
) -> tuple[list[Labelled], list[Labelled]]:
    """The clauses that the teacher helped to label, and those that show the checked words in use."""
    chosen = WORK / "clauses.txt"
    if not chosen.exists():
        chosen.write_text("\n".join(teach.choose(qieci, first, raw, TAUGHT_CHARACTERS)), encoding="utf-8")
    texts = chosen.read_text(encoding="utf-8").splitlines()
    teach.consult(texts)
    opinions = teach.opinions()
    taught = [labels.taught(clause, opinions[clause.text], words) for clause in teach.judge(qieci, first, texts)]
    clauses = (text for path in raw for text in teach.clauses(path) if text not in opinions)
    examples = teach.judge(qieci, first, labels.examples_of(words.checked, clauses, random.Random(0)))
    return taught, [labels.with_words_whole(clause, words.checked) for clause in examples]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("raw", nargs="*", type=Path, help="modern text in UTF-8, a file for each kind of text")
    parser.add_argument("--qieci", help="the command, if it is built already")
    parser.add_argument("--output", type=Path, default=ROOT / "models" / "default.model")
    args = parser.parse_args()
    cargo = ["cargo", "run", "--release", "--manifest-path", str(ROOT / "Cargo.toml"), "--"]
    qieci = [args.qieci] if args.qieci else cargo

    words = vocabulary.build()
    lists = vocabulary.write(words)
    paragraphs = [paragraph for paragraph in corpus.paragraphs() if paragraph]
    gold = write("gold.txt", map(Labelled.of, paragraphs))
    taught: list[Labelled] = []
    examples: list[Labelled] = []
    if args.raw:
        first = WORK / "first.model"
        if not first.exists():
            train(qieci, first, gold, *lists)
        taught, examples = modern_text(qieci, first, args.raw, words)

    chance = random.Random(0)
    clauses = [Labelled.of(clause) for paragraph in paragraphs for clause in corpus.clauses(paragraph, SHORTEST_CLAUSE)]
    clauses += taught
    modern = [*taught, *examples, *persons.with_other_names(taught, chance)]
    chance.shuffle(modern)
    renamed = [clause for _ in range(NAME_COPIES) for clause in persons.with_other_names(clauses, chance)]
    names = write("general.txt", clauses + renamed, general=True)
    corpora = [gold, write("modern.txt", modern)] if modern else [gold]
    train(qieci, args.output, *corpora, *lists, "--names", names)


if __name__ == "__main__":
    main()
