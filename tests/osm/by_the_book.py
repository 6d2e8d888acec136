"""Implements the paper's definitions in plain Python, with a list of gaps, to check the kernels."""

import pyarrow as pa

from phrasemill.osm.conversion import convert
from phrasemill.osm.counts import COUNTS_SCHEMA, index_counts


def counts_table(source=(), target=()):
    rows = [("source", *row) for row in dict(source).items()]
    rows += [("target", *row) for row in dict(target).items()]
    return pa.Table.from_pylist(
        [dict(zip(COUNTS_SCHEMA.names, row, strict=True)) for row in rows], COUNTS_SCHEMA
    )


def as_batch(pairs):
    rows = [
        {"source": " ".join(f), "target": " ".join(e), "links": [*sum(sorted(links), ())]}
        for f, e, links in pairs
    ]
    schema = pa.schema(
        {"source": pa.string(), "target": pa.string(), "links": pa.list_(pa.int16())}
    )
    return pa.RecordBatch.from_pylist(rows, schema)


def paired(flat):
    return list(zip(flat[::2], flat[1::2], strict=True))


def converted(pairs, counts=None):
    """Run `convert` on (source, target, links) triples. Return (edited links, operations) pairs."""
    counts = counts_table() if counts is None else counts
    links, operations = convert(as_batch(pairs), index_counts(counts))
    return [
        (
            paired(flat),
            [tuple(v for v in operation.values() if v is not None) for operation in sequence],
        )
        for flat, sequence in zip(links.to_pylist(), operations.to_pylist(), strict=True)
    ]


def cepts(links):
    """Return the connected (source positions, target positions), in target order."""
    groups = []
    for source, target in links:
        touching = [g for g in groups if source in g[0] or target in g[1]]
        groups = [g for g in groups if g not in touching]
        sides = (
            {source}.union(*(g[0] for g in touching)),
            {target}.union(*(g[1] for g in touching)),
        )
        groups.append(sides)
    return sorted(((sorted(f), sorted(e)) for f, e in groups), key=lambda cept: cept[1])


class Gap:
    pass


def replay(operations):
    """Execute the operations as the generative story of section 3 describes.

    Returns both sentences, the cepts, and for each translation operation its kind, its source
    position and the starts of the gaps that were open.
    """
    items, target, queue, history, spans = [], [], [], [], []
    cursor = 0
    for kind, *arguments in operations:
        if kind == "jump_forward":
            cursor = len(items)
        elif kind == "jump_back":
            cursor = [at for at, item in enumerate(items) if isinstance(item, Gap)][-arguments[0]]
            items[cursor] = ("closed", items[cursor])
            cursor += 1
        elif kind == "insert_gap":
            items.insert(cursor, Gap())
            cursor += 1
        else:
            if kind in ("generate", "generate_identical"):
                assert not queue
                queue, words = arguments[0].split(" "), arguments[1].split(" ")
                spans.append(list(range(len(target), len(target) + len(words))))
                target += words
            deleted = kind == "generate_source_only"
            word = arguments[0] if deleted else queue.pop(0)
            history.append((kind, [item for item in items if isinstance(item, Gap)]))
            items.insert(
                cursor, ("word", word, None if deleted else len(spans) - 1, len(history) - 1)
            )
            cursor += 1
    assert not queue
    assert not any(isinstance(item, Gap) for item in items)

    source, positions, starts, members = [], {}, {}, [[] for _ in spans]
    for item in items:
        if item[0] == "closed":
            starts[item[1]] = len(source)
            continue
        if item[2] is not None:
            members[item[2]].append(len(source))
        positions[item[3]] = len(source)
        source.append(item[1])
    steps = [
        (kind, positions[number], [starts[gap] for gap in gaps])
        for number, (kind, gaps) in enumerate(history)
    ]
    return source, target, list(zip(members, spans, strict=True)), steps


def algorithm_1(source, target, links, is_singleton=lambda word: True):
    """Follow Algorithm 1 of Durrani, Schmid and Fraser (2011) line by line."""
    operations, generated, gaps, units = [], set(), [], cepts(links)
    unaligned = set(range(len(source))) - {position for position, _ in links}

    def generate_source_only(j):
        while j in unaligned:
            operations.append(("generate_source_only", source[j]))
            generated.add(j)
            j += 1
        return j

    def insert_gap(j):
        operations.append(("insert_gap",))
        gaps.append(j)

    j = z = generate_source_only(0)
    for positions, targets in units:
        for k, next_j in enumerate(positions):
            if j < next_j:
                if j not in generated:
                    insert_gap(j)
                if j == z:
                    j = next_j
                else:
                    operations.append(("jump_forward",))
                    j = z
            if next_j < j:
                if j < z and j not in generated:
                    insert_gap(j)
                j = max(start for start in gaps if start <= next_j)
                operations.append(("jump_back", sum(start >= j for start in gaps)))
                gaps.remove(j)
            if j < next_j:
                insert_gap(j)
                j = next_j
            if k == 0:
                f, e = " ".join(source[p] for p in positions), " ".join(target[p] for p in targets)
                identical = f == e and len(positions) == 1 and is_singleton(f)
                operations.append(("generate_identical" if identical else "generate", f, e))
            else:
                operations.append(("continue_source_cept",))
            generated.add(j)
            j = generate_source_only(j + 1)
            z = max(z, j)
    return operations
