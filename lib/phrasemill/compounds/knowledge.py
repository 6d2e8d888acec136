"""Learns the splitting knowledge: one decision per vocabulary word; Koehn (2003), 4.1.4."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa

from phrasemill.compounds.evidence import WHOLE, Evidence
from phrasemill.compounds.options import Split, SplitOption, by_part_count
from phrasemill.compounds.splitter import Splitter

OptionsByWord = Mapping[str, Sequence[SplitOption]]
Votes = Mapping[str, Mapping[Split, int]]
"""For each word, how often each split was best supported. A split without points means none was."""


def list_options(splitter: Splitter) -> OptionsByWord:
    """Return the splitting options of each known word that has any."""
    find = splitter.finder.options
    return {word: options for word in splitter.vocabulary.counts if (options := find(word))}


def make_evidence(options: OptionsByWord, translations: Mapping[str, frozenset[str]]) -> Evidence:
    numbered = {
        word: [
            (number, option.parts)
            for number, option in enumerate(sorted(word_options, key=by_part_count))
            if all(part in translations for part in option.parts)
        ]
        for word, word_options in options.items()
    }
    used = {
        part for word_options in numbered.values() for _, parts in word_options for part in parts
    }
    return Evidence(numbered, {part: translations[part] for part in used})


def read_votes(options: OptionsByWord, rows: pa.Table) -> Votes:
    """Convert the summed rows of `Evidence.vote` to `Votes`."""
    votes: dict[str, dict[Split, int]] = defaultdict(dict)
    for word, number, count in zip(*(column.to_pylist() for column in rows.columns), strict=True):
        chosen = None if number == WHOLE else sorted(options[word], key=by_part_count)[number]
        votes[word][Split(chosen.parts, chosen.points) if chosen else Split((word,))] = count
    return dict(votes)


def learn(splitter: Splitter, options: OptionsByWord, votes: Votes | None = None) -> Splitter:
    """Return the splitter with its knowledge. Short words go first, as long ones reuse them."""
    knowledge: dict[str, Split] = {}
    learner = replace(splitter, knowledge=knowledge)
    counts = splitter.vocabulary.counts
    for word in sorted(counts if splitter.use_productivity else options, key=len):
        if word in options:
            decided = _decide_by_votes(splitter, word, (votes or {}).get(word, {}))
            decided = decided or learner.back_off(word, options[word])
        elif counts[word] < splitter.min_evidence:
            decided = learner.guess(word)
        else:
            continue
        if decided.points:
            knowledge[word] = decided
    return learner


def learn_by_counts(splitter: Splitter, method: str, options: OptionsByWord) -> Splitter:
    """Learn a splitter over the same vocabulary, by a method that needs no translations."""
    return learn(replace(splitter, method=method, use_productivity=False), options)


def _decide_by_votes(splitter: Splitter, word: str, votes: Mapping[Split, int]) -> Split | None:
    """Return the best supported split or the unsplit word, or None if the votes are inconclusive.

    A translation often fails to support a correct split and seldom supports a wrong one by chance,
    so a split needs no majority.
    """
    support: Counter[tuple[int, ...]] = Counter()
    for split, count in votes.items():
        support[split.points] += count
    splits = [split for split in votes if split.points]
    best = max(
        splits,
        key=lambda candidate: (
            support[candidate.points],
            len(candidate.parts),
            votes[candidate],
            candidate,
        ),
        default=None,
    )
    if best and support[best.points] >= splitter.min_support * (support[best.points] + support[()]):
        return best
    has_closing_suffix = any(suffix in word[:-1] for suffix in splitter.finder.language.closing)
    return (
        None
        if has_closing_suffix or sum(votes.values()) < splitter.min_evidence
        else Split((word,))
    )


def knowledge_rows(splitter: Splitter, votes: Votes | None = None) -> list[dict[str, Any]]:
    """Return a row of the `compounds` table for each cased form of each word that is split."""
    rows = []
    for form, count in splitter.vocabulary.cased_counts.items():
        if split := splitter.knowledge.get(word := form.lower()):
            word_votes = (votes or {}).get(word)
            rows.append(
                {
                    "word": form,
                    "parts": " ".join(splitter.split_token(form)),
                    "points": split.points,
                    "count": count,
                    "split_count": word_votes.get(split, 0) if word_votes else None,
                    "whole_count": word_votes.get(Split((word,)), 0) if word_votes else None,
                }
            )
    return rows


def read_knowledge(rows: pa.Table) -> dict[str, Split]:
    columns = (rows[name].to_pylist() for name in ("word", "parts", "points"))
    return {
        word.lower(): Split(tuple(parts.lower().split(" ")), tuple(points))
        for word, parts, points in zip(*columns, strict=True)
    }
