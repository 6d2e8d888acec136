"""The features of the log-linear model, with their names, vector positions and default weights.

The phrase decoder's names, signs and defaults are those of Moses. A feature that is a probability
has its natural logarithm as its value.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.errors import UserError, unknown_name

LOG_10 = math.log(10)
LOG_ZERO = -100.0
"""The floor that stands for the logarithm of zero. It is also the unknown word penalty."""


class DecoderFeature(NamedTuple):
    """A feature function. `defaults` has the default weight of each of its values."""

    name: str
    defaults: tuple[float, ...]
    tunable: bool = True


REORDERING = DecoderFeature("LexicalReordering0", (0.3,) * 6)
DISTORTION = DecoderFeature("Distortion0", (0.3,))
LANGUAGE_MODEL = DecoderFeature("LM0", (0.5,))
CLASS_LM = DecoderFeature("ClassLM0", (0.1,))
WORD_PENALTY = DecoderFeature("WordPenalty0", (-1.0,))
PHRASE_PENALTY = DecoderFeature("PhrasePenalty0", (0.2,))
TRANSLATION_MODEL = DecoderFeature("TranslationModel0", (0.2,) * 4)
SUPPLIED = DecoderFeature("Supplied0", (0.8, 0.0))
UNKNOWN_WORD = DecoderFeature("UnknownWordPenalty0", (1.0,), tunable=False)

PHRASE_FEATURES = (
    REORDERING,
    DISTORTION,
    LANGUAGE_MODEL,
    WORD_PENALTY,
    PHRASE_PENALTY,
    TRANSLATION_MODEL,
    SUPPLIED,
    UNKNOWN_WORD,
)

JOINT_DISTORTION = DecoderFeature("JointDistortion0", (0.1,))
SYNTACTIC_PHRASES = DecoderFeature("SyntacticPhrases0", (0.1,))

OPERATION_MODEL = DecoderFeature("OperationModel0", (0.1,))
PRIOR_MODEL = DecoderFeature("PriorModel0", (-0.15,))
DELETIONS = DecoderFeature("Deletions0", (0.0,))
GAPS = DecoderFeature("Gaps0", (0.0,))
OPEN_GAPS = DecoderFeature("OpenGaps0", (0.0,))
GAP_DISTANCE = DecoderFeature("GapDistance0", (0.0,))
TUPLE_DISTORTION = DecoderFeature("TupleDistortion0", (0.05,))
LEXICAL_WEIGHTS = DecoderFeature("LexicalWeights0", (0.3, 0.15))

OPERATION_FEATURES = (OPERATION_MODEL, DELETIONS, GAPS, OPEN_GAPS, GAP_DISTANCE)
"""The operation sequence model adds these to `PHRASE_FEATURES`."""

TUPLE_FEATURES = (
    OPERATION_MODEL._replace(defaults=(0.4,)),
    LANGUAGE_MODEL._replace(defaults=(0.4,)),
    PRIOR_MODEL,
    WORD_PENALTY._replace(defaults=(-1.4,)),
    DELETIONS._replace(defaults=(-0.3,)),
    GAPS._replace(defaults=(0.2,)),
    OPEN_GAPS._replace(defaults=(-0.8,)),
    LEXICAL_WEIGHTS,
    SUPPLIED,
    UNKNOWN_WORD,
)
"""The tuple decoder's features. The defaults are rounded from weights tuned for German-English."""

SOFT_LIMIT_FEATURES = (TUPLE_DISTORTION, GAP_DISTANCE._replace(defaults=(-0.02,)))
"""The tuple decoder uses these in place of a reordering limit; Durrani et al. (2011), 7.2."""

IBM_MODEL = DecoderFeature("IbmModel0", (1.0,) * 4)
"""Model 4's translation, fertility, NULL insertion and distortion."""

IBM_FEATURES = (
    IBM_MODEL,
    LANGUAGE_MODEL._replace(defaults=(0.8,)),
    WORD_PENALTY._replace(defaults=(-1.2,)),
    SUPPLIED._replace(defaults=(1.0, 0.0)),
    UNKNOWN_WORD,
)
"""The greedy decoder's features."""


class FeatureSet:
    """The positions of a decoder's features in one vector of values or weights."""

    def __init__(self, features: Sequence[DecoderFeature]) -> None:
        self.names = tuple(feature.name for feature in features)
        self.defaults = np.array([value for feature in features for value in feature.defaults])
        self.defaults.flags.writeable = False
        self.tunable = np.array([feature.tunable for feature in features for _ in feature.defaults])
        self.size = len(self.defaults)
        self._slices = {}
        start = 0
        for feature in features:
            self._slices[feature.name] = slice(start, start + len(feature.defaults))
            start += len(feature.defaults)

    def __contains__(self, feature: DecoderFeature) -> bool:
        return feature.name in self._slices

    def slice(self, name: str) -> slice:
        if name not in self._slices:
            raise unknown_name("feature", name, self.names)
        return self._slices[name]

    def column(self, feature: DecoderFeature) -> int:
        """Return the index of a feature's first value."""
        return int(self._slices[feature.name].start)

    def to_dict(self, vector: np.ndarray) -> dict[str, list[float]]:
        values = vector.tolist()
        return {name: values[columns] for name, columns in self._slices.items()}

    def to_vector(self, weights: Mapping[str, Sequence[float]]) -> np.ndarray:
        """Return a weight vector. Features that are not named keep their defaults."""
        vector = self.defaults.copy()
        for name, values in weights.items():
            columns = self.slice(name)
            if len(values) != columns.stop - columns.start:
                raise UserError(
                    f"The feature {name} takes {columns.stop - columns.start} weights, "
                    f"but {len(values)} are given."
                )
            vector[columns] = values
        return vector
