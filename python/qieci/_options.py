"""What a segmenter is made from, as plain data that pickles."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple, Optional, Union

from . import _native

Path = Union[str, "os.PathLike[str]"]
Paths = Union[Path, Iterable[Path], None]
UserWords = Union[Iterable[Union[str, Sequence[str]]], Mapping[str, Optional[str]], None]
Tags = Union[str, Iterable[str], None]
# A user word's text, the places of its forced cuts (None in their stead bans the word), and its tag.
UserWord = tuple[str, Optional[list[int]], Optional[str]]


class Options(NamedTuple):
    """Pickles hold these by position, so a new one goes last, with the default that older pickles mean."""

    model: str | None = None
    lexicons: Sequence[str] = ()
    words: Sequence[UserWord] = ()
    decoder: str | None = None
    rules: bool = True
    search: bool = False
    standard: str | None = "pku"
    query: bool = False

    def restored(self) -> Options:
        """After JSON, which has no tuples, or from a pickle of the first release, whose words have no tag."""
        return self._replace(words=[(word[0], word[1], word[2] if len(word) > 2 else None) for word in self.words])


class KeywordOptions(NamedTuple):
    top: int | None = None
    method: str | None = None
    idf: str | None = None
    keep_pos: Sequence[str] | None = None
    stopwords: Sequence[str] = ()


def absolute(paths: Paths) -> list[str]:
    if isinstance(paths, (str, bytes, os.PathLike)):
        paths = [paths]
    return [os.path.abspath(os.fsdecode(path)) for path in paths or ()]


def tag_list(tags: Tags) -> tuple[str, ...] | None:
    """A string has commas between its tags, as `--keep-pos` has."""
    return None if tags is None else tuple(tags.split(",") if isinstance(tags, str) else tags)


def text_list(texts: Iterable[str], threads: int | None, method: str) -> list[str]:
    """Checks the arguments of the batch form of `method`."""
    if isinstance(texts, str):
        raise TypeError(f"{method}_batch takes a list of texts; give one text to {method}")
    if threads is not None and threads < 1:
        raise ValueError("threads is at least 1")
    return list(texts)


def user_word(word: str | Sequence[str], tag: str | None = None) -> UserWord:
    """A string stays whole, and a sequence of strings is cut into just those."""
    parts = [word] if isinstance(word, str) else word
    if not isinstance(parts, Sequence) or not all(isinstance(part, str) for part in parts):
        raise TypeError(f"a user word is a string or a sequence of strings, not {word!r}")
    parts = [part.strip() for part in parts]
    return "".join(parts), list(accumulate(map(len, parts[:-1]))), tag


def all_user_words(user_words: UserWords, user_dict: Paths) -> list[UserWord]:
    if isinstance(user_words, (str, bytes, os.PathLike)):
        raise TypeError("user_words takes a list of words; give a file as user_dict")
    words = [word for path in absolute(user_dict) for word in _native.read_user_dict(path)]
    if isinstance(user_words, Mapping):
        # A `Counter` of words has numbers where the tags would be.
        return words + [user_word(word, tag if isinstance(tag, str) else None) for word, tag in user_words.items()]
    return words + [user_word(word) for word in (() if user_words is None else user_words)]
