"""Warns where scores on words mean little, because a script has no spaces between its words."""

import logging
from collections.abc import Collection, Iterable, Sequence

import regex

log = logging.getLogger(__name__)

_HAN = regex.compile(r"\p{Han}")
_KANA = regex.compile(r"[\p{Hiragana}\p{Katakana}]")
# The class SA has Thai, Lao, Khmer, Myanmar and the Tai scripts.
_OTHER = regex.compile(r"[\p{Line_Break=SA}\p{Tibetan}\p{Yi}\p{Javanese}\p{Balinese}]")
# Characters between two spaces, on average, above which text is not segmented into words.
_MAX_CJK_WORD = 4
_MAX_OTHER_WORD = 7


def warn_if_unspaced(
    texts: Iterable[Sequence[str]], metrics: Collection[str], tokenizer: str
) -> None:
    """Warn if the tokenizer, by sacrebleu's name, does not split one of the texts into words."""
    language, wanted = next(filter(None, map(_unspaced_language, texts)), ("", ""))
    if not language or set(metrics) <= {"chrf"}:
        return
    if not (tokenizer == "char" or (wanted != "char" and tokenizer in (wanted, "ja-mecab"))):
        log.warning(
            "The text looks like %s without spaces between words, where word-based scores mean "
            "little. Use --tokenize %s, or --metrics chrf.",
            language,
            wanted,
        )
    if "ter" in metrics and "char" in (wanted, tokenizer):
        log.warning(
            "TER cannot judge this text: with --tokenize char it still takes what is between two "
            "spaces for a word. Use --metrics bleu,chrf,wer."
        )


def _unspaced_language(lines: Sequence[str]) -> tuple[str, str] | None:
    """Return what the text is in and the tokenizer for it, if it lacks spaces between words."""
    text = " ".join(lines[:: max(1, len(lines) // 200)])
    words = len(text.split())
    han, kana, other = (len(pattern.findall(text)) for pattern in (_HAN, _KANA, _OTHER))
    if other > _MAX_OTHER_WORD * words:
        return "Thai, Lao, Khmer, Burmese or another language", "char"
    if han + kana > _MAX_CJK_WORD * words:
        return ("Japanese", "ja") if kana > han / 10 else ("Chinese", "zh")
    return None
