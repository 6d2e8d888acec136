"""Rejects pairs by their length and length ratio. Every build applies these rules."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

COLUMNS = ("source_length", "target_length")


class LengthLimits(NamedTuple):
    min_length: int
    max_length: int
    max_ratio: float | None

    def rules(
        self, shorter: Any, longer: Any, maximum: Callable[[Any, int], Any]
    ) -> dict[str, Any]:
        """Map each reject reason, in order, to its condition on Spark columns or numpy arrays.

        `maximum` is the element-wise maximum for that kind of column.
        """
        rules = {"empty": shorter == 0, "too_long": longer > self.max_length}
        if self.min_length > 1:
            rules["too_short"] = shorter < self.min_length
        if self.max_ratio:
            rules["ratio"] = longer > self.max_ratio * maximum(shorter, 2)
        return rules

    def add_reason(self, pairs: pa.RecordBatch) -> pa.RecordBatch:
        """Add a `reason` column: the pair's problem, else the first rule it breaks, else null."""
        shorter, longer = np.sort([pairs[name].to_numpy() for name in COLUMNS], axis=0)
        rules = self.rules(shorter, longer, np.maximum)
        reasons = (pc.if_else(condition, reason, None) for reason, condition in rules.items())
        return pairs.append_column("reason", pc.coalesce(pairs["problem"], *reasons))
