"""jieba's calls for cutting, answered by qieci: `import qieci.jieba as jieba`."""

from __future__ import annotations

from typing import Any

from ._tokenizer import Tokenizer

__all__ = [
    "Tokenizer",
    "add_word",
    "cut",
    "cut_for_search",
    "del_word",
    "disable_parallel",
    "dt",
    "enable_parallel",
    "initialize",
    "lcut",
    "lcut_for_search",
    "load_userdict",
    "setLogLevel",
    "set_dictionary",
    "suggest_freq",
    "tokenize",
]

dt = Tokenizer()

add_word = dt.add_word
cut = dt.cut
cut_for_search = dt.cut_for_search
del_word = dt.del_word
initialize = dt.initialize
lcut = dt.lcut
lcut_for_search = dt.lcut_for_search
load_userdict = dt.load_userdict
set_dictionary = dt.set_dictionary
suggest_freq = dt.suggest_freq
tokenize = dt.tokenize


def setLogLevel(log_level: int | str) -> None:
    """Has no effect: nothing is logged."""


def enable_parallel(processnum: int | None = None) -> None:
    """Has no effect. For several cores, use `qieci.Segmenter.cut_batch`."""


def disable_parallel() -> None:
    """Has no effect."""


class NotOffered(ImportError):
    """A part of jieba that qieci does not have."""


def __getattr__(name: str) -> Any:
    missing = {"posseg": "part-of-speech tags", "analyse": "keyword extraction", "enable_paddle": "Paddle model"}
    if name in missing:
        raise NotOffered(f"qieci only cuts words, and offers no {missing[name]} (jieba.{name})")
    raise AttributeError(f"qieci.jieba does not offer {name!r}; it has {', '.join(__all__)}")
