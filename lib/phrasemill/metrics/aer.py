"""Computes the alignment error rate (Och and Ney 2003) from link counts summed over all pairs."""

from collections.abc import Iterable, Set
from os import PathLike
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats.pharaoh import LinkSets, read_link_sets
from phrasemill.formats.text import display_name, trim_to_same_length


class AlignmentScore(NamedTuple):
    """All values are in percent."""

    error_rate: float
    precision: float  # against the possible links
    recall: float  # against the sure links


def alignment_error_rate(
    predicted: Iterable[Set[tuple[int, int]]], gold: Iterable[LinkSets]
) -> AlignmentScore:
    """AER = 1 - (|A & S| + |A & P|) / (|A| + |S|), with each count summed over the pairs."""
    links = sure = sure_matches = possible_matches = 0
    for links_of_pair, gold_links in zip(predicted, gold, strict=True):
        links += len(links_of_pair)
        sure += len(gold_links.sure)
        sure_matches += len(links_of_pair & gold_links.sure)
        possible_matches += len(links_of_pair & gold_links.possible)
    return AlignmentScore(
        100 - _percent(sure_matches + possible_matches, links + sure),
        _percent(possible_matches, links),
        _percent(sure_matches, sure),
    )


def score_link_files(
    predicted: str | PathLike[str], gold: str | PathLike[str], encoding: str | None = None
) -> AlignmentScore:
    """Score a file of Pharaoh links against a gold file with as many lines."""
    predicted_links, gold_links = trim_to_same_length(
        [list(read_link_sets(path, encoding)) for path in (predicted, gold)],
        (predicted, gold),
        is_blank=lambda links: not links.possible,
        remedy="Give the links of just the pairs that have gold links, in their order.",
    )
    if not any(links.possible for links in gold_links):
        raise UserError(f"{display_name(gold)} holds no links. Give a file of gold links.")
    return alignment_error_rate([links.possible for links in predicted_links], gold_links)


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 100.0
