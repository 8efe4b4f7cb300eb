"""The segmenter and its tokens."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from . import _native, _options


class Token(NamedTuple):
    """A token and its place: `source[token.start:token.end] == token.text`."""

    text: str
    start: int
    end: int
    kind: str


class Segmenter:
    """Cuts text into words. Threads may share one; it releases the GIL while it cuts a long text or a batch.

    model: a model file, in place of the embedded model.
    lexicon: one or more compiled lexicons or word lists, read as evidence.
    user_words: words that always stay whole. A sequence of strings among them is a forced split. A dict gives
        each word its part-of-speech tag.
    decoder: "crf", "joint" or another that the model has, in place of its best.
    user_dict: one or more files of user words, as `qieci cut --user-dict` reads them.
    rules: False switches the protection and repair rules off.
    search: True also gives the words inside long words.
    query: True keeps known terms whole, for queries against an index of `search` tokens.
    standard: "general" keeps names whole, and "pku" follows the Peking University corpus. The default is the one
        that QIECI_STANDARD names, or else "pku".

    A pickle holds the standard, the user words themselves, and the absolute paths of model and lexicons.
    """

    def __init__(
        self,
        model: _options.Path | None = None,
        lexicon: _options.Paths = None,
        user_words: _options.UserWords = None,
        decoder: str | None = None,
        *,
        user_dict: _options.Paths = None,
        rules: bool = True,
        search: bool = False,
        standard: str | None = None,
        query: bool = False,
    ) -> None:
        path = None if model is None else _options.absolute([model])[0]
        words = _options.all_user_words(user_words, user_dict)
        self._load(_options.Options(path, _options.absolute(lexicon), words, decoder, rules, search, standard, query))

    def __getstate__(self) -> _options.Options:
        return self._options

    def __setstate__(self, options: _options.Options) -> None:
        self._load(options.restored())

    def _load(self, options: _options.Options) -> None:
        self._cutter = _native.Cutter(options)
        # A copy in another process must not go by that one's environment.
        self._options = options._replace(standard=self._cutter.standard)
        self._taggers: dict[tuple[str, ...] | None, _native.Tagger] = {}

    @property
    def standard(self) -> str:
        """The standard that it cuts by."""
        return self._cutter.standard

    @property
    def id(self) -> str:
        """Identifies the model and every setting that changes the tokens. Store it with an index."""
        return self._cutter.id

    def cut(self, text: str) -> list[str]:
        """The tokens of `text`, without white space."""
        return self._cutter.cut(text)

    def tokenize(self, text: str) -> list[Token]:
        """The tokens of `text`, with their offsets and kinds."""
        return list(map(Token._make, self._cutter.tokenize(text)))

    def cut_batch(self, texts: Iterable[str], threads: int | None = None) -> list[list[str]]:
        """The tokens of each text, in order. Uses every core unless `threads` is given."""
        return self._cutter.cut_batch(_options.text_list(texts, threads, "cut"), threads)

    def tag(self, text: str, keep_pos: _options.Tags = None) -> list[tuple[str, str]]:
        """The tokens of `text`, each with its part of speech.

        keep_pos: gives only the tokens with these tags, as "n,v" or ["n*"]; `n*` is all that start with `n`.
        """
        return self._tagger(keep_pos).tag(text)

    def tag_batch(
        self, texts: Iterable[str], keep_pos: _options.Tags = None, threads: int | None = None
    ) -> list[list[tuple[str, str]]]:
        """`tag` for each text, in order. Uses every core unless `threads` is given."""
        return self._tagger(keep_pos).tag_batch(_options.text_list(texts, threads, "tag"), threads)

    def _tagger(self, keep_pos: _options.Tags) -> _native.Tagger:
        tags = _options.tag_list(keep_pos)
        if tags not in self._taggers:
            self._taggers[tags] = _native.Tagger(self._cutter, tags)
        return self._taggers[tags]
