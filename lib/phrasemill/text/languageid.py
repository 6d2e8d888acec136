"""Identifies the languages of a column with py3langid's model (langid.py; Lui and Baldwin 2012).

The model is an automaton that finds byte n-grams, with naive Bayes weights for them. The package
runs the automaton in Python; this module does the same computation in a kernel.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.text.tokens import from_strings

# The model distinguishes these varieties, but corpora label them all with the first code.
_VARIETIES = (("zh", "wuu", "yue"), ("ar", "ary", "arz"), ("no", "nn"), ("en", "pcm"))
_LONGEST_JAPANESE_NAME = 12
_ALIASES = {"nb": "no", "fil": "tl"}


class _LangidModel(NamedTuple):
    transitions: np.ndarray
    transition_rows: np.ndarray
    features: np.ndarray
    """For each state, the n-gram that ends there, or -1."""
    weights: np.ndarray
    priors: np.ndarray


@cache
def _load_model() -> tuple[_LangidModel, list[str]]:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    loaded = LanguageIdentifier.from_model_file(MODEL_FILE)
    model = _LangidModel(
        np.asarray(loaded.tk_nextmove),
        np.asarray(loaded.tk_row, np.int32),
        np.asarray(loaded.tk_output, np.int32),
        np.ascontiguousarray(loaded.nb_ptc, np.float32),
        np.asarray(loaded.nb_pc, np.float32),
    )
    return model, list(loaded.nb_classes)


def log_probabilities(texts: pa.Array) -> tuple[np.ndarray, list[str]]:
    """Return unnormalised log probabilities (texts by languages), and the list of languages."""
    model, languages = _load_model()
    data = from_strings(pc.if_else(pc.utf8_is_upper(texts), pc.utf8_lower(texts), texts))
    scores = np.zeros((len(texts), len(languages)), np.float32)
    counts, seen_features = np.zeros((2, len(model.weights)), np.int32)
    _score_texts(model, data, counts, seen_features, scores)
    return scores, languages


def can_identify(language: str) -> bool:
    return bool(_classes(language))


def relative_probability(texts: pa.Array, language: str) -> np.ndarray:
    """Return the probability of `language` divided by that of the likeliest language.

    Unlike the probability itself, this stays high for a name or a number, which fit many languages.
    """
    scores, _ = log_probabilities(texts)
    own = scores[:, _classes(language)].max(axis=1)
    if language == "ja":  # A name or title may have no kana, and then looks Chinese.
        short = np.array(pc.utf8_length(texts)) <= _LONGEST_JAPANESE_NAME
        own = np.where(short, np.maximum(own, scores[:, _classes("zh")].max(axis=1)), own)
    return np.exp(own - scores.max(axis=1))


def _classes(language: str) -> list[int]:
    code = _ALIASES.get(language, language)
    family = next((codes for codes in _VARIETIES if codes[0] == code), (code,))
    return [index for index, name in enumerate(_load_model()[1]) if name in family]


@kernel
def _score_texts(
    model: _LangidModel,
    texts: Ragged,
    counts: np.ndarray,
    seen_features: np.ndarray,
    scores: np.ndarray,
) -> None:
    for row in range(len(scores)):
        state, distinct = np.int64(0), 0
        for position in range(texts.offsets[row], texts.offsets[row + 1]):
            state = np.int64(
                model.transitions[(model.transition_rows[state] << 8) + texts.values[position]]
            )
            feature = model.features[state]
            if feature >= 0:
                if counts[feature] == 0:
                    seen_features[distinct] = feature
                    distinct += 1
                counts[feature] += 1
        if distinct == 0:
            continue
        totals = scores[row]
        for index in range(distinct):
            weights = model.weights[seen_features[index]]
            log_count = np.float32(np.log1p(counts[seen_features[index]]))
            counts[seen_features[index]] = 0
            for language in range(len(totals)):
                totals[language] += log_count * weights[language]
        # Calibrate as the package does: the temperature is the square root of the length.
        temperature = np.float32(np.sqrt(texts.offsets[row + 1] - texts.offsets[row]))
        for language in range(len(totals)):
            totals[language] = (totals[language] + model.priors[language]) / temperature
