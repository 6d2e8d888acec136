"""Finds the plain faults in the scores of the rule-based filters.

The model takes what is common in its sample for normal, so it is not trained on pairs with one.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pyarrow as pa

RuleScores = Mapping[str, np.ndarray]
"""Columns of the table `scores`. A filter that cannot judge a side has no column for it."""
Rules = Callable[[pa.RecordBatch], RuleScores]

HIGHER_IS_BETTER = ("numbers", "source_script", "target_script")
_PLAIN_FAULTS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "copy": lambda score: score > 0.8,
    "source_language": lambda score: score < 0.01,
    "target_language": lambda score: score < 0.01,
    "source_script": lambda score: score < 0.3,
    "target_script": lambda score: score < 0.3,
    "numbers": lambda score: score < 0.5,
    "mojibake": lambda score: score > 0,
    "repetition": lambda score: score > 3,
}


def plain_faults(scores: RuleScores) -> dict[str, np.ndarray]:
    """For each score that can show a plain fault, the pairs that have it."""
    return {name: rule(scores[name]) for name, rule in _PLAIN_FAULTS.items() if name in scores}
