"""Word segmenters for scripts without spaces: jieba, MeCab with UniDic, and ICU's dictionaries.

Each is named after the extra that installs it.
"""

import importlib.util
from collections.abc import Callable
from functools import cache

from phrasemill.errors import UserError
from phrasemill.formats.languages import script_of

CJK_SEGMENTERS = ("zh", "ja")

_BY_SCRIPT = {"Hans": "zh", "Hant": "zh", "Hani": "zh", "Jpan": "ja"}
_BY_SCRIPT |= {"Thai": "th", "Khmr": "km", "Laoo": "lo", "Mymr": "my"}
_PACKAGES = {"zh": ("rjieba",), "ja": ("fugashi", "unidic_lite")}
_ICU = ("icu4py",)


def segmenter_for(code: str) -> str | None:
    """The segmenter for the script that a language is written in, if it needs one."""
    return _BY_SCRIPT.get(script_of(code) or "")


def require_segmenter(segmenter: str | None) -> None:
    """Raise an error that says what to install, if the segmenter's extra is missing."""
    packages = _PACKAGES.get(segmenter, _ICU) if segmenter else ()
    if missing := [name for name in packages if not importlib.util.find_spec(name)]:
        raise UserError(
            f"Text in '{segmenter}' needs a word segmenter, and {' and '.join(missing)} cannot be "
            f"imported. Run: pip install 'phrasemill[{segmenter}]' (on a cluster, on every "
            "machine), or segment the text yourself and give --tokenized."
        )


@cache
def load_segmenter(segmenter: str) -> Callable[[str], str]:
    """A function that puts spaces between the words of a text."""
    require_segmenter(segmenter)
    return _jieba() if segmenter == "zh" else _mecab() if segmenter == "ja" else _icu(segmenter)


def _icu(locale: str) -> Callable[[str], str]:
    from icu4py.breakers import WordBreaker

    return lambda line: " ".join(WordBreaker(line, locale))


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
