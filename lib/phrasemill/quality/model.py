"""Trains the quality model on a sample of the corpus, and scores pairs with it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.quality.classifier import Classifier, Examples, train_classifier
from phrasemill.quality.features import Describer
from phrasemill.quality.negatives import make_negatives
from phrasemill.quality.pairs import with_folds
from phrasemill.text.pipeline import TextPipeline

PAIRS_PER_FAULT = 1500


class Assessment(NamedTuple):
    log_odds: np.ndarray
    """That each pair is good."""
    own_words: list[pa.Array]


class QualityModel(NamedTuple):
    describer: Describer
    classifier: Classifier

    def assess(self, pairs: pa.RecordBatch) -> Assessment:
        """A pair's result depends on its text alone, never on the batch."""
        features, own_words = self.describer.describe(with_folds(pairs))
        return Assessment(self.classifier.log_odds(features), own_words)


def train_quality(
    describer: Describer, pairs: pa.RecordBatch, pipelines: Sequence[TextPipeline]
) -> tuple[QualityModel, Examples, Assessment]:
    """Return the model, and its training examples with what it makes of them.

    The pairs have the text columns, in the order of the corpus.
    """
    real = with_folds(pairs)
    spoilt = make_negatives(real, pipelines, PAIRS_PER_FAULT)
    examples = Examples(
        np.append(np.zeros(len(real), np.int64), spoilt["fault"].to_numpy() + 1),
        np.append(np.arange(len(real)), spoilt["origin"].to_numpy()),
    )
    rows = pa.Table.from_batches([real, spoilt.select(real.schema.names)])
    features, own_words = describer.describe(rows.combine_chunks().to_batches()[0])
    classifier = train_classifier(features, examples)
    assessment = Assessment(classifier.log_odds(features), own_words)
    return QualityModel(describer, classifier), examples, assessment
