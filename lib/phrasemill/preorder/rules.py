"""Holds the configuration of a pre-reordering: its method and its lists of tags."""

from dataclasses import dataclass
from functools import cached_property

Tags = frozenset[str]


@dataclass(frozen=True)
class PreorderRules:
    """The fields are the settings of the same names."""

    method: str
    particles: bool
    exceptions: Tags
    block_heads: Tags
    block_dependents: Tags
    passive: Tags
    objects: Tags
    other_particles: Tags

    @cached_property
    def all_tags(self) -> Tags:
        blocks = self.block_heads | self.block_dependents | self.passive
        return blocks | self.objects | self.other_particles | self.exceptions
