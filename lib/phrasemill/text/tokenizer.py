"""The tokeniser: one pattern for protected spans, words, numbers and punctuation.

Words follow Unicode's rules (UAX #29), with hyphens kept inside them as in Moses, and with each
language's own use of the apostrophe and the colon. Text in a script without spaces is matched in
runs, which a segmenter then splits.

A line is split at its spaces first, and each distinct piece is matched only once.
"""

import re
from functools import cached_property
from itertools import repeat

import regex

from phrasemill.text.abbreviations import Abbreviations, load_abbreviations
from phrasemill.text.protected import ProtectedSpans
from phrasemill.text.scripts import (
    ALPHANUMERIC,
    EXTEND,
    LETTER,
    SOUTHEAST_ASIAN,
    SPACE,
    UNSPACED,
    WORD_CHARACTER,
)
from phrasemill.text.segmenters import CJK_SEGMENTERS, load_segmenter

_CACHED_PIECES = 1 << 18
_LONGEST_ABBREVIATION = 4
"""Of those that are not listed, and are told by the small letter after their full stop."""
_END = rf"(?!{WORD_CHARACTER})"
_APOSTROPHE = "['\u2019]"

_ENGLISH_CLITIC = rf"{_APOSTROPHE}(?i:s|t|re|ve|ll|d|m){_END}"
_JOINERS = {
    "de": rf"[:*](?=in(?:nen)?{_END})",
    "fi": rf":(?={LETTER}(?<=\p{{Ll}}))",
    "sv": rf":(?={LETTER}(?<=\p{{Ll}}))",
}
"""What else stands inside a word: `Bürger:innen`, `EU:n`."""
_ELISIONS = {
    "fr": r"(?i:[cdjlmnst]|qu|jusqu|lorsqu|puisqu|quoiqu)'",
    "ca": r"(?i:[dlmnst])'",
    "it": r"\p{L}{1,12}'(?=(?i:[aeiouhàèéìòù\d\"]))|(?i:po|e)'",
    "nl": rf"'[stn]{_END}",
    "af": rf"'n{_END}",
}
"""Short words with an apostrophe that are tokens of their own."""
_WORD_ENDINGS = {"el": r"(?<=\p{Greek})'"}

_UNITS = (
    r"(?:[kcmµ]?[gmlL]|mmol|mol|[kKMGT]?(?:[bB]|bit|iB)|k?Wh?|U|rad)[²³]?"
    r"/(?:h|s|min|d|kg|[dm]?[lL]|k?m|cm)[²³]?"
)
_LETTERS = "A-Za-zÀ-ÖØ-öø-ſА-я"
_PLAIN_WORD = re.compile(rf'([("]?)([{_LETTERS}]+(?:-[{_LETTERS}]+)*|[0-9]+)(?:([,;:!?)"])|(\.) )?')
"""Most pieces are a word with at most a mark on each side, and need not try the whole pattern."""
_OPENERS = frozenset("<{`")
_NEEDS_LINE = "\0"
"""In place of the tokens of a piece that cannot be split apart from its line."""

_WIDE_PUNCTUATION = "、。「」『』（），：；！？"
_RUN = rf"[{UNSPACED}{_WIDE_PUNCTUATION}][{UNSPACED}{_WIDE_PUNCTUATION}{EXTEND}]*+"
_OUTSIDE_CJK = re.compile(
    f"([^\u3005\u3041-\u3096\u30a1-\u30fa\u30fc\u4e00-\u9fff{_WIDE_PUNCTUATION}]+)"
)
_IN_RUN = regex.compile(rf"{UNSPACED}|^{EXTEND}", regex.V1)
_BETWEEN_RUNS = "|"
_WHITESPACE = regex.compile(r"\s")


def _pattern(language: str, protected: str, segmenter: str | None) -> str:
    # Wide punctuation helps the segmenter to find the words beside it.
    run = _RUN if segmenter in CJK_SEGMENTERS else rf"{UNSPACED}[{UNSPACED}{EXTEND}]*+"
    # In Thai and its relatives a space ends a clause, so it is a token as a comma is.
    keeps_spaces = segmenter not in (None, *CJK_SEGMENTERS)
    apostrophe = rf"(?!{_ENGLISH_CLITIC}){_APOSTROPHE}" if language == "en" else _APOSTROPHE
    joiners = [
        "[-.&_\u00b7\u05f3\u05f4\u05be]",
        apostrophe,
        r"(?<=\d)[,/:\u2013\u066b\u066c](?=\d)",
        r'(?<=\p{Hebrew})"(?=\p{Hebrew})',
        *([_JOINERS[language]] if language in _JOINERS else []),
    ]
    endings = [r"-(?![-%{<$])", r"(?<=\p{Hebrew})['\u05f3]", r"""(?<=\d'\d\d?)\""""]
    endings += [_WORD_ENDINGS[language]] if language in _WORD_ENDINGS else []
    part = rf"{ALPHANUMERIC}[{ALPHANUMERIC}{EXTEND}]*+"
    # These start a word only after a space or a bracket: `-5`, `Ein- und -ausfuhr`, `&Open`.
    prefix = (
        rf"(?<![^\s(\[{UNSPACED}{_WIDE_PUNCTUATION}])"
        r"(?:[-+\u2212\u00b1](?=\d)|-(?=\p{Ll})|[_&](?=\p{L}))"
    )
    # A word ends before a protected span that is joined to it: `Server-max_len`.
    word = (
        rf"(?:{prefix})?{part}(?:(?:{'|'.join(joiners)})(?!(?<=[-&])(?:{protected})){part})*+"
        rf"(?:{'|'.join(endings)})?"
    )
    alternatives = [
        rf"(?P<run>{run})",
        r"[A-Za-z]++(?=[\s,;)]|$)",  # spares most words the protected patterns
        rf"(?P<protected>{protected})",
        rf"(?<![{WORD_CHARACTER}'])(?:{_ELISIONS[language]})" if language in _ELISIONS else "",
        rf"(?<={WORD_CHARACTER}|\.){_ENGLISH_CLITIC}" if language == "en" else "",
        rf"(?:{_UNITS}|°[CF]){_END}",
        rf"(?P<word>{word})(?P<stop>\.(?!\.))?",
        rf"(?P<space>(?<={SOUTHEAST_ASIAN})\s++(?={SOUTHEAST_ASIAN}))" if keeps_spaces else "",
        rf"(?:\.\.++|--++|__++|[^\s\u200b]){EXTEND}*+",
    ]
    return "|".join(filter(None, alternatives))


class Tokenizer:
    """Splits the normalised text of one language."""

    def __init__(self, language: str, segmenter: str | None, protected: ProtectedSpans) -> None:
        self.protected = protected
        self._language = language
        self._segment = load_segmenter(segmenter) if segmenter else None
        self._source = _pattern(language, self.protected.pattern, segmenter)
        self._is_cjk = segmenter in CJK_SEGMENTERS
        self._cache: dict[str, str] = {}
        """The tokens of a piece between spaces. After a full stop, the key has what follows."""
        self._cjk_cache: dict[str, str] = {}
        """The tokens of a stretch between two runs of Chinese or Japanese."""

    def split(self, line: str) -> list[str]:
        if self.protected.own or (self._segment and not self._is_cjk):
            return self.split_slowly(line)
        tokens = self._split_cjk(line) if self._is_cjk else self._split_spaced(line)
        return self.split_slowly(line) if _NEEDS_LINE in tokens else tokens.split()

    def split_slowly(self, line: str) -> list[str]:
        """The definition that `split` must agree with."""
        tokens: list[str] = []
        runs: list[int] = []
        done = 0
        for start, end in self._own_spans(line):
            self._match(line, done, start, tokens, runs)
            tokens.append(_WHITESPACE.sub(SPACE, line[start:end]))
            done = end
        self._match(line, done, len(line), tokens, runs)
        if self._segment and runs:
            # One call for the whole line is quicker than one for each run.
            joined = _BETWEEN_RUNS.join(tokens[position] for position in runs)
            first, last = runs[0] > 0, runs[-1] + 1 < len(tokens)
            segmented = self._segment(_BETWEEN_RUNS * first + joined + _BETWEEN_RUNS * last)
            for position, words in zip(runs, segmented.split(_BETWEEN_RUNS)[first:], strict=False):
                tokens[position] = words
            return " ".join(tokens).split()
        return tokens

    def _split_spaced(self, line: str) -> str:
        pieces = line.split()
        found = list(map(self._cache.get, pieces, repeat("")))
        position = -1
        for _ in range(found.count("")):
            position = found.index("", position + 1)
            key = pieces[position]
            if key[-1] == ".":
                key += _stand_in("".join(pieces[position + 1 : position + 2])[:1])
            found[position] = self._cache.get(key) or self._split_piece(key)
        return " ".join(found)

    def _split_cjk(self, line: str) -> str:
        assert self._segment is not None
        parts = _OUTSIDE_CJK.split(line)
        if len(parts) == 1:
            return self._segment(line)
        parts[::2] = self._segment(_BETWEEN_RUNS.join(parts[::2])).split(_BETWEEN_RUNS)
        cached = self._cjk_cache.get
        parts[1::2] = [cached(part) or self._split_outside_cjk(part) for part in parts[1::2]]
        return " ".join(parts)

    def _split_outside_cjk(self, text: str) -> str:
        tokens = self._split_spaced(text)
        if _NEEDS_LINE in tokens or text[-1] in "/=#" or not text.isascii():
            split = self.split_slowly(text)
            # A protected span or a run may go on in the text around this.
            is_open = _may_go_on(split) or (text[-1] in "/=#" and "/" in text)
            tokens = _NEEDS_LINE if is_open or _IN_RUN.search(text) else " ".join(split)
        if len(self._cjk_cache) >= _CACHED_PIECES:
            self._cjk_cache = {}
        self._cjk_cache[text] = tokens = tokens or " "
        return tokens

    def _split_piece(self, key: str) -> str:
        following = key.partition(" ")[2]
        if plain := _PLAIN_WORD.fullmatch(key):
            tokens = " ".join(filter(None, plain.groups()))
        else:
            split = self.split_slowly(key)
            split = split[:-1] if following else split
            tokens = _NEEDS_LINE if _may_go_on(split) else " ".join(split) or " "
        if len(self._cache) >= _CACHED_PIECES:
            self._cache = {}
        self._cache[key] = tokens
        return tokens

    def _own_spans(self, line: str) -> list[tuple[int, int]]:
        """The matches of the user's patterns; of overlapping ones the first, then the longest."""
        spans: list[tuple[int, int]] = []
        matches = (match.span() for own in self.protected.own for match in own.finditer(line))
        for start, end in sorted(matches, key=lambda span: (span[0], -span[1])):
            if line[start:end].strip() and (not spans or spans[-1][1] <= start):
                spans.append((start, end))
        return spans

    def _match(self, line: str, start: int, end: int, tokens: list[str], runs: list[int]) -> None:
        for match in self._pattern.finditer(line, start, end):
            text, group = match[0], match.lastgroup
            if group == "stop" and not self._is_abbreviation(match["word"], line, match.end()):
                tokens += [match["word"], "."]
                continue
            if group == "run":
                runs.append(len(tokens))
            elif group == "space":
                text = SPACE
            elif group == "protected":
                text = _WHITESPACE.sub(SPACE, text)
            tokens.append(text)

    def _is_abbreviation(self, word: str, line: str, end: int) -> bool:
        """Whether the full stop after a word belongs to it, by the rules of Moses."""
        if "." in word and not any(map(str.isdigit, word)):
            return True
        following = line[end : end + 64].lstrip()[:1]
        if not following:
            return False
        always, before_digits = self._abbreviations
        spaced = line[end].isspace()
        return (
            word in always
            or (spaced and following.islower() and len(word) <= _LONGEST_ABBREVIATION)
            or (spaced and following.isdigit() and word in before_digits)
        )

    @cached_property
    def _pattern(self) -> regex.Pattern[str]:
        """Compiled when it is first needed, which a query of plain words never does."""
        return regex.compile(self._source, regex.V1)

    @cached_property
    def _abbreviations(self) -> Abbreviations:
        return Abbreviations() if self._segment else load_abbreviations(self._language)


def _stand_in(character: str) -> str:
    """A word that starts as the next one does, as far as an abbreviation depends on that."""
    if not character:
        return " "
    return " x" if character.islower() else " 0" if character.isdigit() else " X"


def _may_go_on(tokens: list[str]) -> bool:
    """Whether a piece may start a tag, a placeholder, code or a path that holds a space."""
    return not _OPENERS.isdisjoint(tokens) or any("\\" in each and each != "\\n" for each in tokens)
