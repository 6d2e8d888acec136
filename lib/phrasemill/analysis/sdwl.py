"""Measures the accuracy of the word lexicon on held-out text.

The figures correspond to Tables 1 to 3 of Herrmann et al. (2015).
"""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.loaders.parsed_pairs import BLOCK_ROWS
from phrasemill.loaders.sdwl import load_training_pairs, load_vectors, require_current
from phrasemill.sdwl.classes import NONE, TranslationClasses
from phrasemill.sdwl.features import feature_set
from phrasemill.sdwl.lexicon import WEIGHT_ARRAYS, DiscriminativeLexicon, flatten_weights
from phrasemill.sdwl.scores import evaluate_cases
from phrasemill.sdwl.sentences import (
    SourceSentenceBatch,
    TranslationCases,
    find_cases,
    paired_links,
)
from phrasemill.sdwl.training import SdwlTrainer
from phrasemill.syntax.tree import Tree
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.sdwl import SDWL

TABLE_1 = (
    *("bagOfWords", "context", "contextVec", "contextVec3", "dep", "depVec", "parentDepVec"),
    *("parentWordVec", "parentWordVec+DepRel", "contextVec,depVec"),
)
_PERSONAL_TAGS = {"PRP", "PRP$", "PPER", "PPOSAT", "PPOSS", "PRF", "PN"}
_MAX_THREADS = 4


class HeldOut(NamedTuple):
    sentences: SourceSentenceBatch
    cases: TranslationCases
    groups: dict[str, np.ndarray]
    """A mask over the cases for all words and, given trees, for pronouns, subjects and verbs."""

    @classmethod
    def of(
        cls,
        pairs: Sequence[tuple[list[str], list[str], list[tuple[int, int]]]],
        trees: Sequence[Tree | None],
    ) -> "HeldOut":
        """Build from each pair's source tokens, target tokens and links."""
        sources, targets, links = zip(*pairs, strict=True)
        sentences = SourceSentenceBatch.from_lists(sources, trees)
        flat = [[position for link in row for position in link] for row in links]
        cases = find_cases(
            sentences.offsets,
            pa.array([" ".join(target) for target in targets]),
            paired_links(pa.array(flat, pa.list_(pa.int32()))),
        )
        members: dict[str, list[int]] = {}
        for start, tree in zip(sentences.offsets, trees, strict=False):
            for name, words in (_word_groups(tree) if tree else {}).items():
                members.setdefault(name, []).extend(start + word for word in words)
        groups = {name: np.isin(cases.tokens, words) for name, words in members.items()}
        return cls(sentences, cases, {"all_words": np.ones(len(cases.tokens), bool), **groups})

    def correct(self, lexicon: DiscriminativeLexicon) -> tuple[np.ndarray, np.ndarray]:
        """Return where the most frequent class is right, and where the predicted class is."""
        outcomes = evaluate_cases(lexicon.classes, lexicon.predict(self.sentences), self.cases)
        return outcomes.most_frequent, outcomes.ranks == 1

    def known_to(self, classes: TranslationClasses) -> "HeldOut":
        """Drop the cases of words that have no classifiers."""
        known = classes.word_ids(self.sentences.tokens)[self.cases.tokens] != NONE
        groups = {name: members[known] for name, members in self.groups.items()}
        return HeldOut(self.sentences, self.cases.take(known), groups)

    def accuracies(self, correct: np.ndarray) -> dict[str, float | None]:
        return {
            name: 100 * float(correct[members].mean()) if members.any() else None
            for name, members in self.groups.items()
        }


def _word_groups(tree: Tree) -> dict[str, list[int]]:
    """Find the pronouns, subjects and verbs.

    As in section 5.1.2, a verb is a word with a subject.
    """
    subjects = [word for word, role in enumerate(tree.roles) if role == "subject"]
    pronouns = [
        word
        for word, tag in enumerate(tree.tags)
        if tag in _PERSONAL_TAGS or tree.feature(word, "PronType") == "Prs"
    ]
    return {"pronouns": pronouns, "subjects": subjects, "verbs": [tree.heads[w] for w in subjects]}


def retrain_lexicons(
    workspace: Workspace,
    classes: TranslationClasses,
    words: pa.Array,
    feature_lists: Sequence[Sequence[str]],
) -> Iterator[DiscriminativeLexicon]:
    """Yield a lexicon of `words` for each list of features.

    The classifiers are trained as a build would train them, but in this process's memory.
    """
    require_current(workspace, ALIGNMENTS)
    settings = workspace.settings_of(SDWL).sdwl
    numbers = np.unique(classes.word_ids(words))
    classes = TranslationClasses(classes.table.take(numbers[numbers != NONE]))
    prepared = [
        (features, load_vectors(workspace, features), load_training_pairs(workspace, features))
        for features in map(feature_set, feature_lists)
    ]

    def train(number: int) -> DiscriminativeLexicon:
        features, vectors, pairs = prepared[number]
        trainer = SdwlTrainer(
            classes, features, vectors, settings.max_examples, settings.regularization
        )
        examples = pa.Table.from_batches(
            trainer.examples(pairs.read(start, start + BLOCK_ROWS))
            for start in range(0, pairs.size, BLOCK_ROWS)
        ).sort_by([("word", "ascending"), ("draw", "ascending")])
        pieces: dict[str, list[np.ndarray]] = {name: [] for name in WEIGHT_ARRAYS}
        for name, piece in flatten_weights(_in_row_groups(trainer.train(examples.to_batches()))):
            pieces[name].append(piece)
        arrays = {name: np.concatenate(parts) for name, parts in pieces.items()}
        return DiscriminativeLexicon(classes, features, vectors, arrays)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS)) as threads:
        yield from threads.map(train, range(len(prepared)))


def _in_row_groups(rows: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Join single rows into batches of one row group."""
    while group := list(islice(rows, SDWL.row_group_rows)):
        yield pa.concat_batches(group)
