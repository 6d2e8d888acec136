"""Which candidates a trainer should prefer; Koehn (2003), 3.5.2 and 3.5.3. Case is ignored."""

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
"""By source and then by translation, each as `judgment_key` spells it."""

NEAR_MISS = 0.1
"""How much a list counts whose best candidates are only near the reference. They tend to be short,
and at full weight they teach a reranker to drop words."""

_VERDICTS = {"1": True, "yes": True, "true": True, "0": False, "no": False, "false": False}


def judgment_key(text: str) -> str:
    """Without spaces, so that a judgment may be written as raw text or as tokens."""
    return "".join(text.lower().split())


def read_judgments(
    path: str, source: Callable[[str], list[str]], target: Callable[[str], list[str]]
) -> Judgments:
    """Lines of source, translation and 1 or 0, between tabs. The functions tokenise each side."""
    judgments: Judgments = {}
    for number, fields in read_rows(path):
        while not fields[-1]:
            fields.pop()
        place = f"{display_name(path)}, line {number}"
        verdict = _VERDICTS.get(fields[2].lower()) if len(fields) == 3 else True
        if len(fields) not in (2, 3) or not all(fields) or verdict is None:
            raise UserError(
                f"{place}: this is not a judgment. Write the source, a tab and a translation; "
                "to reject it, add a tab and 0."
            )
        judged = judgments.setdefault(judgment_key("".join(source(fields[0]))), {})
        if judged.setdefault(judgment_key("".join(target(fields[1]))), verdict) != verdict:
            raise UserError(f"{place}: an earlier line judges this the other way. Remove one.")
    if not judgments:
        raise UserError(f"{display_name(path)} has no judgments. Add some, or unset the setting.")
    return judgments


def acceptable(
    texts: Sequence[str], reference: str, judged: Mapping[str, bool] | None = None
) -> Reals:
    """1 for those judged acceptable; else for the reference; else `NEAR_MISS` for the nearest to it
    that were not rejected. Of candidates that differ only in case, the first counts."""
    rejected = np.zeros(len(texts), bool)
    if judged:
        verdicts = [judged.get(judgment_key(text)) for text in texts]
        if any(verdicts):
            return _once_each(texts, np.array([bool(verdict) for verdict in verdicts]))
        rejected = np.array([verdict is False for verdict in verdicts])
    distances = edit_distances(texts, reference)
    distances += rejected * (distances.max() + 1)
    return _once_each(texts, distances == distances.min()) * (NEAR_MISS if distances.min() else 1)


def _once_each(texts: Sequence[str], chosen: NDArray[np.bool_]) -> Reals:
    firsts = {texts[rank].lower(): rank for rank in reversed(np.flatnonzero(chosen).tolist())}
    marks = np.zeros(len(texts))
    marks[list(firsts.values())] = 1
    return marks


def edit_distances(texts: Sequence[str], reference: str) -> Integers:
    """Word insertions, deletions and substitutions from each text to the reference."""
    words, _ = tokens.encode(pa.array([text.lower() for text in (reference, *texts)], pa.string()))
    return distances_to_first(*words)
