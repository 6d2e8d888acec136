"""Refuses the models that cannot work together."""

from collections.abc import Iterator

from phrasemill.errors import UserError
from phrasemill.workspace.sections.ibm import MAX_CLASSES
from phrasemill.workspace.settings import Settings


def check_combinations(settings: Settings) -> None:
    for first, second, cause in _conflicts(settings):
        raise UserError(f"{first} and {second} cannot be combined: {cause}. Change one of them.")


def _conflicts(settings: Settings) -> Iterator[tuple[str, str, str]]:
    phrases, uses_ibm_links = settings.phrases, settings.alignment.model != "hmm"
    of_phrase_table = _chosen(
        {
            "joint.enabled": settings.joint.enabled,
            "decoder.syntactic_bonus": settings.decoder.syntactic_bonus,
        }
    )
    syntactic = _chosen(
        {
            "phrases.syntactic_only": phrases.syntactic_only,
            "phrases.syntactic_weight": phrases.syntactic_weight != 1,
        }
    )
    if settings.ibm.enabled:
        for name in of_phrase_table:
            yield "ibm.enabled", name, "the word-based system has no phrase table"
        further = {
            "osm.enabled": settings.osm.enabled,
            "class_lm.enabled": settings.class_lm.enabled,
        }
        for name in _chosen(further):
            yield "ibm.enabled", name, "the greedy decoder does not score that model"
    if settings.osm.enabled and settings.osm.units == "tuples":
        for name in of_phrase_table:
            yield "osm.units=tuples", name, "the tuple decoder has no phrase table"
    if settings.joint.enabled:
        for name in syntactic:
            yield "joint.enabled", name, "each decides how often a phrase pair counts"
        whole_counts = {
            "phrases.smoothing": phrases.smoothing != "none",
            "phrases.significance": phrases.significance is not None,
        }
        for name in _chosen(whole_counts):
            yield "joint.enabled", name, "the joint model's counts are not whole occurrences"
    if uses_ibm_links and settings.alignment.links:
        yield "alignment.model", "alignment.links", "imported links are used as they are"
    if (settings.ibm.enabled or uses_ibm_links) and settings.word_classes.classes > MAX_CLASSES:
        name = "ibm.enabled" if settings.ibm.enabled else "alignment.model"
        yield name, "word_classes.classes", f"Model 4 takes at most {MAX_CLASSES} classes"


def _chosen(switches: dict[str, bool]) -> list[str]:
    return [name for name, is_on in switches.items() if is_on]
