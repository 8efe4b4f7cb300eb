"""Measures qieci.jieba against jieba, and rewrites the tables of docs/jieba.md. Needs `pip install . jieba`."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import jieba
import jieba.analyse
import jieba.posseg
import qieci.jieba
import qieci.jieba.analyse
import qieci.jieba.posseg
from common import MEGABYTE, Data, alternate, main, table, word_f1

JIEBAS_DICTIONARY = Path(jieba.__file__).with_name("dict.txt")
# jieba's tagger is too slow for more.
LINE_STEP = 20
ROUNDS = 3


def speed(data: Data) -> str:
    lines = data.sample_lines()[::LINE_STEP]
    size = sum(len(line.encode()) for line in lines) / MEGABYTE

    def timed(call: Callable[[str], object]) -> float:
        call("分词")
        started = time.process_time()
        for line in lines:
            call(line)
        return time.process_time() - started

    def calls(module: Any) -> dict[str, Callable[[str], object]]:
        return {
            "`lcut_for_search`": module.lcut_for_search,
            "`lcut`, own dictionary, `HMM=False`": partial(module.Tokenizer(str(JIEBAS_DICTIONARY)).lcut, HMM=False),
            "`posseg.lcut`": module.posseg.lcut,
            "`analyse.extract_tags`": module.analyse.extract_tags,
            "`analyse.textrank`": module.analyse.textrank,
        }

    rows = []
    for (name, theirs), ours in zip(calls(jieba).items(), calls(qieci.jieba).values()):
        times = alternate({"jieba": partial(timed, theirs), "qieci": partial(timed, ours)}, ROUNDS)
        speeds = [size / times.median(who) for who in ("jieba", "qieci")]
        rows.append([name, *speeds, f"{times.speedup('qieci', 'jieba'):.0f}"])
    return table(["", "jieba, MB/s", "qieci.jieba, MB/s", "× jieba"], rows)


def general_dictionary(data: Data) -> str:
    names = ["pku.test", "genres.dev", "microblog.dev"]
    gold = [[line.split() for line in data.gold(name).read_text(encoding="utf-8").splitlines()] for name in names]

    def f1(cut: Callable[[str], list[str]], sentences: list[list[str]]) -> float:
        return word_f1(sentences, (cut("".join(words)) for words in sentences))

    loaded = qieci.jieba.Tokenizer()
    loaded.load_userdict(JIEBAS_DICTIONARY)
    cuts: dict[str, Callable[[str], list[str]]] = {
        "No dictionary": qieci.jieba.Tokenizer().lcut,
        "jieba's `dict.txt` by `load_userdict`": loaded.lcut,
        "The same by `set_dictionary`": qieci.jieba.Tokenizer(JIEBAS_DICTIONARY).lcut,
        "The same, if every word won": qieci.Segmenter(user_dict=JIEBAS_DICTIONARY, standard="general").cut,
    }
    return table(["Word F1", *names], [[name, *(f1(cut, each) for each in gold)] for name, cut in cuts.items()])


if __name__ == "__main__":
    main(__doc__, "jieba.md", [speed, general_dictionary])
