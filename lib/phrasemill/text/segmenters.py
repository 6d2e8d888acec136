"""Segments Chinese (jieba) and Japanese (MeCab with UniDic) into words. Both are extras."""

import importlib.util
import re
from collections.abc import Callable

from phrasemill.errors import UserError

_PACKAGES = {"zh": ("rjieba",), "ja": ("fugashi", "unidic_lite")}
SEGMENTED_LANGUAGES = frozenset(_PACKAGES)

_WIDE = "\u2014\u2018-\u201d\u2026\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U000323af"
_NO_SPACE = re.compile(
    rf"(?<=[{_WIDE}(\[/_-]) | (?=[{_WIDE},.;:!?%)\]/_-])|(?<=\d [.,:]) (?=\d)",
)


def require_segmenter(language: str) -> None:
    """Raise an error that says what to install, if the language needs a missing extra."""
    missing = [name for name in _PACKAGES.get(language, ()) if not importlib.util.find_spec(name)]
    if missing:
        raise UserError(
            f"Text in '{language}' needs a word segmenter, and {' and '.join(missing)} cannot be "
            f"imported. Run: pip install 'phrasemill[{language}]' (on a cluster, on every "
            "machine), or segment the text yourself and give --tokenized."
        )


class Segmenter:
    """Splits text written without spaces into words, and joins it again."""

    def __init__(self, language: str) -> None:
        require_segmenter(language)
        self._segment = _jieba() if language == "zh" else _mecab()

    def split(self, line: str) -> list[str]:
        return self._segment(line).split()

    def join(self, tokens: list[str]) -> str:
        """Join the tokens, keeping spaces only between words of scripts that use them."""
        return _NO_SPACE.sub("", " ".join(tokens))


def _jieba() -> Callable[[str], str]:
    import rjieba

    return lambda line: " ".join(rjieba.cut(line))


def _mecab() -> Callable[[str], str]:
    import threading

    import fugashi
    import unidic_lite

    # The dictionary is named so that another one on the machine cannot change the words.
    folder = unidic_lite.DICDIR
    tagger = fugashi.GenericTagger(f'-Owakati -d "{folder}" -r "{folder}/mecabrc"')
    lock = threading.Lock()

    def segment(line: str) -> str:
        with lock:
            return str(tagger.parse(line))

    return segment
