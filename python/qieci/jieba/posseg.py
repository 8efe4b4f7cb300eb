"""Tells whoever imports jieba's tagger that there is none."""

from . import __getattr__ as _refuse

_refuse("posseg")
