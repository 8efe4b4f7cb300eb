"""Tells whoever imports jieba's keyword extraction that there is none."""

from . import __getattr__ as _refuse

_refuse("analyse")
