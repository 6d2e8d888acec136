"""The settings that a model is trained with, and must be applied with."""

from collections.abc import Sequence
from typing import NamedTuple


class ModelOptions(NamedTuple):
    """Each field has the name of its setting in the section `alignment`."""

    stem_length: int
    shorter_stems: Sequence[int]
    wide_characters: bool
    smoothing: float
    discount: float
    spelling_weight: float
    length_weight: float
    fertility: bool
    jump_power: float
    null_probability: float

    @classmethod
    def of(cls, settings: object) -> "ModelOptions":
        return cls(*(getattr(settings, name) for name in cls._fields))

    def stem_lengths(self) -> list[int]:
        """List the length of the stems at each level, from the longest; 0 is a whole word."""
        shorter = {n for n in self.shorter_stems if n < self.stem_length or not self.stem_length}
        return [self.stem_length, *sorted(shorter, reverse=True)]
