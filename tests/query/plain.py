"""Writes test workspaces without Spark, by simple code, in many small parts and row groups."""

import os
import uuid
from collections import Counter

import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.lm.markers import BEGIN, END, escape_token
from phrasemill.workspace import Workspace
from phrasemill.workspace.commit import collect_parts, commit, save_settings
from phrasemill.workspace.manifest import Manifest
from phrasemill.workspace.settings import Settings, updated
from phrasemill.workspace.tables import table_named

SIDES = ("source", "target")
GROUP_ROWS, PART_ROWS = 7, 50


def put(path, name, rows, needs=(), counters=None, settings_version=1):
    """Commit these rows as a table, in its sort order. Missing columns are null."""
    workspace, table, build = Workspace(path), table_named(name), uuid.uuid4().hex
    content = pa.Table.from_pylist(rows, table.schema)
    if table.sorted_by:
        content = content.sort_by([(column, "ascending", "at_start") for column in table.sorted_by])
    folder = workspace.staging_folder(build, name)
    os.makedirs(folder)
    for first in range(0, len(rows) + 1, PART_ROWS):
        pq.write_table(content.slice(first, PART_ROWS), f"{folder}/{first:07}.parquet", GROUP_ROWS)
    manifest = Manifest(
        table=name,
        format_version=table.version,
        fingerprint=build,
        build=build,
        settings={},
        settings_version=settings_version,
        inputs={},
        needs={need: workspace.require(table_named(need)).fingerprint for need in needs},
        parts=collect_parts(folder),
        counters=counters or {},
        rows=len(rows),
        seconds=1.0,
        finished="2000-01-01T00:00:00+00:00",
    )
    commit(workspace, manifest)


def write_corpus(path, pairs, languages=("de", "en"), settings=None):
    """Write a corpus from (source tokens, target tokens, links). The ids are 0, 3, 6, ..."""
    settings = {"input.tokenized": True, "lm.order": 3} | (settings or {})
    save_settings(Workspace(path), updated(Settings(), settings))
    named = zip(SIDES, languages, strict=True)
    put(path, "languages", [{"side": side, "language": code} for side, code in named])
    put(path, "truecase", [])
    rows = [
        {"id": 3 * number, "file": "/data/train.txt", "line": 3 * number + 1}
        | {"source": " ".join(source), "target": " ".join(target)}
        | {"links": [position for link in sorted(links) for position in link]}
        for number, (source, target, links) in enumerate(pairs)
    ]
    put(path, "corpus", rows)
    put(path, "alignments", rows, ["corpus"])
    counts = [
        {"order": order, "ngram": " ".join(ngram), "count": count}
        for order in range(1, settings["lm.order"] + 1)
        for ngram, count in count_ngrams([target for _, target, _ in pairs], order).items()
    ]
    put(path, "ngrams", counts, ["corpus"])
    return path


def count_ngrams(sentences, order):
    marked = ([BEGIN, *map(escape_token, tokens), END] for tokens in sentences)
    return Counter(
        tuple(tokens[first : first + order])
        for tokens in marked
        for first in range(len(tokens) - order + 1)
    )
