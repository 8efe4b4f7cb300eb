"""Label raw text with the teacher and a first model of our own, for the default model to learn from.

The teacher is slow, so it reads only clauses in which our model is unsure. What it said is kept in work/,
and a run that was cut off goes on from there.
"""

import json
import random
import re
import subprocess
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from persons import COMMON_SURNAMES
from sources import WORK
from vocabulary import HAN, fold

OPINIONS = WORK / "opinions.jsonl"
CLAUSE = re.compile(r"\S{9,40}?[，。！？；…]+|\S{6,50}")
LEAST_HAN_SHARE = 0.7
# Our model is unsure of a gap whose log odds are within this of 0.
UNSURE = 2.0
# A clause is worth the teacher's time with a new doubt in so many characters.
CHARACTERS_PER_DOUBT = 20
# Clauses of one file.
MOST_JUDGED = 300_000
BATCH_CHARACTERS, CLAUSES_IN_ROUND = 1200, 2000


@dataclass
class Judged:
    """A clause, and for the gap after each character but the last: our model's cut, and its log odds."""

    text: str
    cuts: list[bool]
    odds: list[float]


def judge(qieci: Sequence[str], model: Path, texts: Sequence[str]) -> list[Judged]:
    command = [*qieci, "explain", "--model", str(model), "--standard", "pku", "--gaps", "-"]
    lines = subprocess.run(command, input="\n".join(texts), encoding="utf-8", stdout=subprocess.PIPE, check=True).stdout
    return [
        Judged(text, [gap[0] == "|" for gap in gaps], [float(gap[1:]) for gap in gaps])
        for text, gaps in zip(texts, map(str.split, lines.splitlines()), strict=True)
    ]


def clauses(path: Path) -> list[str]:
    found = dict.fromkeys(CLAUSE.findall(path.read_text(encoding="utf-8")))
    return [text for text in found if sum(map(len, HAN.findall(text))) >= LEAST_HAN_SHARE * len(text)]


def doubtful(judged: Sequence[Judged]) -> Iterator[str]:
    """The clauses with a doubt between Han characters that no earlier clause had."""
    met: set[str] = set()
    for clause in judged:
        text = fold(clause.text)
        doubts = {text[at : at + 2] for at, odds in enumerate(clause.odds) if abs(odds) < UNSURE}
        # A surname that stands alone may begin a name, however sure the cut after it is.
        alone = (at for at, cut in enumerate(clause.cuts) if cut and (at == 0 or clause.cuts[at - 1]))
        doubts |= {text[at : at + 3] for at in alone if text[at] in COMMON_SURNAMES}
        new = {doubt for doubt in doubts - met if HAN.fullmatch(doubt)}
        if len(new) * CHARACTERS_PER_DOUBT >= len(text):
            met |= new
            yield clause.text


def choose(qieci: Sequence[str], model: Path, raw: Sequence[Path], characters: int) -> list[str]:
    """Doubtful clauses from each of the files in turn, so that any start of the list is as mixed as the whole."""
    chance, queues = random.Random(0), []
    for path in raw:
        texts = clauses(path)
        chance.shuffle(texts)
        queues.append(list(doubtful(judge(qieci, model, texts[:MOST_JUDGED]))))
    ranked = sorted((rank, text) for queue in queues for rank, text in enumerate(queue))
    chosen = []
    for _, text in ranked:
        characters -= len(text)
        if characters < 0:
            break
        chosen.append(text)
    return chosen


def opinions() -> dict[str, list[list[float]]]:
    """For each clause that the teacher has read, and each gap: its log odds of a cut, and of that being in a name."""
    lines = OPINIONS.read_text(encoding="utf-8").splitlines(keepends=True) if OPINIONS.exists() else []
    return dict(json.loads(line) for line in lines if line.endswith("]]]\n"))


def consult(texts: Sequence[str]) -> None:
    """Has the teacher read those of `texts` that it has not read yet."""
    done = opinions()
    texts = [text for text in texts if text not in done]
    if not texts:
        return
    import teacher  # torch is needed only from here on.
    import torch

    if not teacher.WEIGHTS.exists():
        teacher.train()
    model = teacher.Teacher.load()
    with OPINIONS.open("a", encoding="utf-8") as out, torch.inference_mode():
        out.write("\n")
        for first in range(0, len(texts), CLAUSES_IN_ROUND):
            some = texts[first : first + CLAUSES_IN_ROUND]
            for batch in teacher.batches(model, some, BATCH_CHARACTERS):
                join, cut, inside = model([fold(some[number]) for number in batch]).unbind(-1)
                odds = (
                    torch.stack([torch.logaddexp(cut, inside) - join, inside - cut], dim=-1).double().round(decimals=1)
                )
                for number, gaps in zip(batch, odds.tolist(), strict=True):
                    out.write(json.dumps([some[number], gaps[: len(some[number]) - 1]], ensure_ascii=False) + "\n")
            out.flush()
            print(f"{first + len(some)} of {len(texts)} clauses, {time.process_time():.0f} s", flush=True)
