"""A compact notation for trees, links and expected phrases."""

import pyarrow as pa

from phrasemill.nppp.cleaning import Cleaning
from phrasemill.nppp.detection import NpppDetector
from phrasemill.nppp.extraction import extract, read_parsed_batch
from phrasemill.nppp.language import load_language_rules
from phrasemill.nppp.rows import pair_rows, unpaired_rows
from phrasemill.syntax.columns import tree_batch
from phrasemill.syntax.schemes import scheme_named
from phrasemill.syntax.tree import Tree
from phrasemill.syntax.treebanks import trees_from_text
from phrasemill.workspace.tables.parses import SIDE_PARSES


def tree(text, scheme="ud"):
    """Parse Penn brackets, or `word/POS/head/label` with heads from 1 and 0 for the root."""
    if "/" not in text:
        return trees_from_text(text)[0]
    words, pos, heads, labels = map(list, zip(*(w.split("/") for w in text.split()), strict=True))
    blank, heads = [""] * len(words), [int(head) - 1 for head in heads]
    return Tree(words, blank, pos, blank, blank, heads, labels, scheme_named(scheme))


def bracketed(parsed, language="en", **switches):
    words = list(parsed.tokens)
    for start, end in NpppDetector(load_language_rules(language), Cleaning(**switches)).spans(
        [parsed]
    )[0]:
        words[start] = "[" + words[start]
        words[end - 1] += "]"
    return " ".join(words)


def rows_of(*pairs):
    """Build rows from (source, target, links). A side is a tree, None or plain text.

    None stands for a failed parse.
    """
    ids = list(range(len(pairs)))
    numbers = [[int(n) for n in links.replace("-", " ").split()] for *_, links in pairs]
    columns = {"id": pa.array(ids, pa.int64()), "links": pa.array(numbers, pa.list_(pa.int16()))}
    for index, (side, table) in enumerate(SIDE_PARSES.items()):
        given = [pair[index] for pair in pairs]
        if isinstance(given[0], str):
            columns[side] = given
            continue
        columns[side] = [" ".join(each.tokens) if each else "" for each in given]
        batch = tree_batch(ids, [each or "failed" for each in given], side, table.schema)
        columns |= dict(zip(batch.schema.names, batch.columns, strict=True))
    return pa.table(columns)


def extracted(*pairs, languages=("de", "en"), **switches):
    detectors = [
        NpppDetector(load_language_rules(code), Cleaning(**switches)) for code in languages
    ]
    return extract(read_parsed_batch(rows_of(*pairs)), detectors)


def outcome(source, target, links, **options):
    """Return the aligned pairs, and the class of each unpaired phrase."""
    extraction = extracted((source, target, links), **options)
    pairs = [(row["source"], row["target"]) for row in pair_rows(extraction).to_pylist()]
    return pairs, {row["phrase"]: row["class"] for row in unpaired_rows(extraction).to_pylist()}
