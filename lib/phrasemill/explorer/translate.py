"""The translate view: a line's translation, its phrases, and alternatives to both."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING

from pydantic import Field

from phrasemill.errors import UserError
from phrasemill.explorer.errors import NotBuiltError
from phrasemill.explorer.excerpts import MAX_TEXT, Answer, cut
from phrasemill.lm.markers import escape_token
from phrasemill.query.session import QuerySession
from phrasemill.query.translations import translations
from phrasemill.text.masking import MASKS
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.ibm import IBM_TABLES
from phrasemill.workspace.tables.joint import JOINT_DISTORTION
from phrasemill.workspace.tables.lm import LM
from phrasemill.workspace.tables.osm import OPERATION_LM, PRIOR_LM, TUPLES
from phrasemill.workspace.tables.phrases import PHRASES, SYNTACTIC_PHRASES
from phrasemill.workspace.tables.rerank import RERANK_WEIGHTS
from phrasemill.workspace.tables.subsystem import SUBSYSTEM_WEIGHTS
from phrasemill.workspace.tables.weights import WEIGHTS
from phrasemill.workspace.tables.word_classes import CLASS_LM

if TYPE_CHECKING:
    from phrasemill.translate.translator import Translation

SYSTEM_TABLES = (
    *(PHRASES, SYNTACTIC_PHRASES, TUPLES, JOINT_DISTORTION, *IBM_TABLES),
    *(LM, CLASS_LM, OPERATION_LM, PRIOR_LM, WEIGHTS, RERANK_WEIGHTS, SUBSYSTEM_WEIGHTS),
)
"""The tables whose change makes the system load again."""
MAX_LINE = 1000

_PHRASE_OPTIONS = 5


class TranslationQuery(Answer):
    q: str = Field(max_length=MAX_LINE)
    """One line of raw source text."""
    limit: int = Field(8, ge=0, le=50)
    """The number of alternative translations."""


class PhraseOption(Answer):
    text: str
    probability: float
    """p(target|source) in the phrase table."""


class TranslatedPhrase(Answer):
    source: str
    target: str
    """Empty for words that the translation leaves out."""
    options: list[PhraseOption]
    """The source's likeliest translations."""


class Candidate(Answer):
    text: str
    score: float


class TranslatedLine(Answer):
    translation: str
    score: float
    tuned: bool
    """False if the system has the default weights."""
    phrases: list[TranslatedPhrase]
    """Those that the decoder used, or else the smallest pieces that the word links allow."""
    alternatives: list[Candidate]


class System:
    """One version of the translation system."""

    def __init__(self, workspace: Workspace) -> None:
        from phrasemill.translate.loading import decoding_settings, model_tables
        from phrasemill.translate.translator import Translator

        for table in model_tables(decoding_settings(workspace)):
            if not workspace.has(table):
                raise NotBuiltError(workspace, table)
        self._translator = Translator(workspace, threads=1)
        self._translator.nbest(["a"], 2)  # loads the kernels
        self._tuned, self._session = workspace.has(WEIGHTS), QuerySession(workspace)
        self._lock = threading.Lock()

    def translate(self, query: TranslationQuery) -> TranslatedLine:
        if not query.q.strip():
            raise UserError("There is nothing to translate. Type a line.")
        with self._lock:
            line = " ".join(query.q.splitlines())
            best, *others = self._translator.nbest([line], query.limit + 1)[0]
            phrases = [
                TranslatedPhrase(
                    source=cut(" ".join(source)),
                    target=cut(" ".join(target)),
                    options=self._options(source),
                )
                for source, target in _decoded_phrases(best) or _linked_phrases(best)
            ]
        scores = {other.text: other.score for other in reversed(others) if other.text != best.text}
        return TranslatedLine(
            translation=cut(best.text, 5 * MAX_TEXT),
            score=best.score,
            tuned=self._tuned,
            phrases=phrases,
            alternatives=[
                Candidate(text=cut(text, 5 * MAX_TEXT), score=score)
                for text, score in sorted(scores.items(), key=lambda each: -each[1])
            ],
        )

    def _options(self, source: Sequence[str]) -> list[PhraseOption]:
        # There are none without a phrase table, or in the moment in which a build replaces it.
        with suppress(UserError, OSError):
            rows = translations(self._session, "source", [tuple(map(escape_token, source))])
            return [
                PhraseOption(text=cut(text), probability=probability)
                for text, probability in rows["target", "p_target_given_source"][
                    :_PHRASE_OPTIONS
                ].rows()
                if not any(token in MASKS for token in text.split(" "))
            ]
        return []


def _decoded_phrases(translation: "Translation") -> list[tuple[list[str], list[str]]]:
    """The decoder's phrases in source order; none if they are unknown, or have gaps."""
    source, target, starts = (
        translation.source_tokens,
        translation.tokens,
        translation.phrase_starts,
    )
    source_ends = dict(pairwise([*sorted(start for start, _ in starts), len(source)]))
    spans = sorted(
        (start, source_ends[start], first, last)
        for (start, first), (_, last) in pairwise([*starts, (0, len(target))])
    )
    if (
        len(source_ends) < len(starts)
        or 0 not in source_ends
        or not all(
            any(start <= i < end and first <= j < last for start, end, first, last in spans)
            for i, j in translation.links
        )
    ):
        return []
    return [(source[start:end], target[first:last]) for start, end, first, last in spans]


def _linked_phrases(translation: "Translation") -> Iterator[tuple[list[str], list[str]]]:
    """Cut the source wherever no target word is linked to both sides of the cut."""
    last_source = {target: source for source, target in sorted(translation.links)}
    reach = list(range(len(translation.source_tokens)))
    for source, target in translation.links:
        reach[source] = max(reach[source], last_source[target])
    start = end = 0
    for position, last in enumerate(reach):
        end = max(end, last)
        if position == end:
            linked = {target for source, target in translation.links if start <= source <= end}
            yield (
                translation.source_tokens[start : end + 1],
                _words(translation, linked, last_source),
            )
            start = end + 1


def _words(translation: "Translation", own: set[int], linked: dict[int, int]) -> list[str]:
    """The target words at these positions and the unlinked ones between, with `…` for a gap."""
    words: list[str] = []
    for position in range(min(own, default=0), max(own, default=-1) + 1):
        if position in own or position not in linked:
            words.append(translation.tokens[position])
        elif words[-1] != "…":
            words.append("…")
    return words
