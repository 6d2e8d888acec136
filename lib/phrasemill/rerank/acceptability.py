"""Decides which candidates a trainer should prefer, ignoring case; Koehn (2003), 3.5.2-3.5.3."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from phrasemill.errors import UserError
from phrasemill.formats.glossary_file import read_rows
from phrasemill.formats.text import display_name
from phrasemill.kernels.edit_distance import distances_to_first
from phrasemill.rerank.bleu import Integers, Reals
from phrasemill.text import tokens

Judgments = dict[str, dict[str, bool]]
"""Verdicts by source and then by translation. `judgment_key` makes both keys."""

NEAR_MISS = 0.1
"""The weight of a list whose best candidates are only near the reference.

Such candidates tend to be short, and at full weight they teach a reranker to drop words.
"""

_VERDICTS = {"1": True, "yes": True, "true": True, "0": False, "no": False, "false": False}


def judgment_key(text: str) -> str:
    """Lowercase and remove spaces, so that a judgment may be written as raw text or as tokens."""
    return "".join(text.lower().split())


def read_judgments(
    path: str, source: Callable[[str], list[str]], target: Callable[[str], list[str]]
) -> Judgments:
    """Read tab-separated lines of source, translation and 1 or 0.

    The functions `source` and `target` tokenise the two sides.
    """
    judgments: Judgments = {}
    for number, fields in read_rows(path):
        while not fields[-1]:
            fields.pop()
        location = f"{display_name(path)}, line {number}"
        verdict = _VERDICTS.get(fields[2].lower()) if len(fields) == 3 else True
        if len(fields) not in (2, 3) or not all(fields) or verdict is None:
            raise UserError(
                f"{location}: this is not a judgment. Write the source, a tab and a translation; "
                "to reject it, add a tab and 0."
            )
        judged = judgments.setdefault(judgment_key("".join(source(fields[0]))), {})
        if judged.setdefault(judgment_key("".join(target(fields[1]))), verdict) != verdict:
            raise UserError(f"{location}: an earlier line judges this the other way. Remove one.")
    if not judgments:
        raise UserError(f"{display_name(path)} has no judgments. Add some, or unset the setting.")
    return judgments


def acceptable(
    texts: Sequence[str], reference: str, judged: Mapping[str, bool] | None = None
) -> Reals:
    """Return each candidate's weight as a positive example, by the first rule that applies.

    Candidates that were judged acceptable get 1. Otherwise a candidate that equals the reference
    gets 1. Otherwise the candidates nearest to the reference get `NEAR_MISS`. The last two rules
    pass over rejected candidates. Of candidates that differ only in case, only the first counts.
    """
    rejected = np.zeros(len(texts), bool)
    if judged:
        verdicts = [judged.get(judgment_key(text)) for text in texts]
        if any(verdicts):
            return _mark_distinct(texts, np.array([bool(verdict) for verdict in verdicts]))
        rejected = np.array([verdict is False for verdict in verdicts])
    distances = edit_distances(texts, reference)
    distances += rejected * (distances.max() + 1)
    return _mark_distinct(texts, distances == distances.min()) * (
        NEAR_MISS if distances.min() else 1
    )


def _mark_distinct(texts: Sequence[str], chosen: NDArray[np.bool_]) -> Reals:
    firsts = {texts[rank].lower(): rank for rank in reversed(np.flatnonzero(chosen).tolist())}
    marks = np.zeros(len(texts))
    marks[list(firsts.values())] = 1
    return marks


def edit_distances(texts: Sequence[str], reference: str) -> Integers:
    """Count the word insertions, deletions and substitutions from each text to the reference."""
    words, _ = tokens.encode(pa.array([text.lower() for text in (reference, *texts)], pa.string()))
    return distances_to_first(*words)
