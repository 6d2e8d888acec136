"""Slow, obvious versions of the phrase table's formulas, and a way to run ours without Spark."""

import math
from collections import Counter, defaultdict

import pyarrow as pa
from hypothesis import strategies as st

from phrasemill.phrases import codes, records, shards, smoothing, steps, target_counts, word_pairs
from phrasemill.phrases.options import PhraseOptions
from phrasemill.phrases.waves import plan_waves

ORIENTATIONS = ("monotone", "swap", "discontinuous")
WORDS = st.sampled_from(["a", "b", "ab", "ä", "NULL", "|||", "a\tb", "a\0", "longer-than-a-chunk"])


@st.composite
def aligned_pairs(draw, words=WORDS, longest=7):
    source = draw(st.lists(words, min_size=1, max_size=longest))
    target = draw(st.lists(words, min_size=1, max_size=longest))
    link = st.tuples(st.integers(0, len(source) - 1), st.integers(0, len(target) - 1))
    return source, target, sorted(draw(st.sets(link, max_size=longest)))


def as_table(corpus):
    links = [[position for link in links for position in link] for _, _, links in corpus]
    return pa.table(
        {
            "id": pa.array(range(len(corpus)), pa.int64()),
            "source": [" ".join(source) for source, _, _ in corpus],
            "target": [" ".join(target) for _, target, _ in corpus],
            "links": pa.array(links, pa.list_(pa.int16())),
        }
    )


def consistent_spans(source, target, links, max_length):
    def spans(tokens):
        ends = range(len(tokens) + 1)
        return [
            range(start, end) for start in ends for end in ends if 0 < end - start <= max_length
        ]

    return [
        (source_span, target_span)
        for source_span in spans(source)
        for target_span in spans(target)
        if any(i in source_span for i, _ in links)
        and all((i in source_span) == (j in target_span) for i, j in links)
    ]


def lexicon_of(corpus):
    counts = Counter()
    for source, target, links in corpus:
        counts.update((source[i], target[j]) for i, j in links)
        counts.update((word, None) for i, word in enumerate(source) if i not in dict(links))
        linked = {j for _, j in links}
        counts.update((None, word) for j, word in enumerate(target) if j not in linked)
    sources, targets = Counter(), Counter()
    for (source, target), count in counts.items():
        sources[source] += count
        targets[target] += count
    return [
        {
            "source": source,
            "target": target,
            "count": count,
            "p_source_given_target": count / targets[target],
            "p_target_given_source": count / sources[source],
        }
        for (source, target), count in counts.items()
    ]


def _orientation(monotone, swap):
    return "discontinuous" if monotone == swap else "monotone" if monotone else "swap"


def _lexical_weight(predicted, given, links, probabilities):
    partners = [[given[j] for i, j in links if i == at] or [None] for at in range(len(predicted))]
    return math.prod(
        sum(probabilities[word, other] for other in others) / len(others)
        for word, others in zip(predicted, partners, strict=True)
    )


def _choose(predicted, given, variants, probabilities, best):
    def rank(links):
        weight = _lexical_weight(predicted, given, links, probabilities)
        lists = [sorted(j for i, j in links if i == at) for at in range(len(predicted))]
        return weight if best else variants[links], lists, weight

    links = max(variants, key=rank)
    return links, rank(links)[-1]


def table_of(corpus, max_length=7, best=False):
    lexicon = lexicon_of(corpus)
    backward = {(row["source"], row["target"]): row["p_source_given_target"] for row in lexicon}
    forward = {(row["target"], row["source"]): row["p_target_given_source"] for row in lexicon}
    variants, orientations = defaultdict(Counter), defaultdict(Counter)
    sources, targets = Counter(), Counter()
    for source, target, links in corpus:
        corners = {*links, (-1, -1), (len(source), len(target))}
        for here, there in consistent_spans(source, target, links, max_length):
            pair = " ".join(source[i] for i in here), " ".join(target[j] for j in there)
            inner = tuple((i - here.start, j - there.start) for i, j in links if i in here)
            variants[pair][inner] += 1
            sources[pair[0]] += 1
            targets[pair[1]] += 1
            before, after, above, below = here.start - 1, here.stop, there.start - 1, there.stop
            previous = _orientation((before, above) in corners, (after, above) in corners)
            following = _orientation((after, below) in corners, (before, below) in corners)
            orientations[pair].update([f"previous_{previous}", f"next_{following}"])
    rows = []
    for (source, target), inner in sorted(variants.items()):
        count, here, there = inner.total(), source.split(" "), target.split(" ")
        flipped = {tuple((j, i) for i, j in links): times for links, times in inner.items()}
        links, lex_forward = _choose(there, here, flipped, forward, best)
        rows.append(
            {
                "source": source,
                "target": target,
                "count": count,
                "source_count": sources[source],
                "target_count": targets[target],
                "p_source_given_target": count / targets[target],
                "lex_source_given_target": _choose(here, there, inner, backward, best)[1],
                "p_target_given_source": count / sources[source],
                "lex_target_given_source": lex_forward,
                "links": [position for j, i in links for position in (i, j)],
                **{
                    f"{side}_{name}": (orientations[source, target][f"{side}_{name}"] + 0.5)
                    / (count + 1.5)
                    for side in ("previous", "next")
                    for name in ORIENTATIONS
                },
            }
        )
    return rows


def good_turing_count(count, n):
    """The count that Moses' --GoodTuring uses. `n[c]` is the number of pairs seen c times."""
    if count > 8:
        return count
    factor = 0.01
    for c in range(1, count + 1):
        adjusted = (c + 1) * (n[c + 1] + 0.1) / (n[c] + 0.1)
        factor = max(factor, min(adjusted / c, 1))
    return count * factor


def kneser_ney_discount(count, n):
    """D1, D2 or D3+ of Moses' --KneserNey, with our fallback where it is undefined or negative."""
    c = min(count, 3)
    try:
        y = n[1] / (n[1] + 2 * n[2])
        discount = c - (c + 1) * y * n[c + 1] / n[c]
    except ZeroDivisionError:
        return c / 2
    return c / 2 if discount < 0 else min(discount, c - 0.1)


def smoothed(rows, method):
    """The rows of `table_of`, with both phrase probabilities smoothed."""
    n = Counter(row["count"] for row in rows)
    partners = Counter((side, row[side]) for row in rows for side in ("source", "target"))

    def probability(row, predicted, given):
        count, total = row["count"], row[f"{given}_count"]
        if method == "good-turing":
            return good_turing_count(count, n) / total
        if method == "kneser-ney":
            discount = kneser_ney_discount(count, n)
            backoff_weight = discount * partners[given, row[given]] / total
            continuation = partners[predicted, row[predicted]] / len(rows)
            return (count - discount) / total + backoff_weight * continuation
        return count / total

    return [
        {
            **row,
            "p_source_given_target": probability(row, "source", "target"),
            "p_target_given_source": probability(row, "target", "source"),
        }
        for row in rows
    ]


def fisher_significance(joint, source, target, total):
    """-ln p of Fisher's exact test, summed in exact arithmetic."""
    ways = sum(
        math.comb(source, k) * math.comb(total - source, target - k)
        for k in range(joint, min(source, target) + 1)
    )
    return math.log(math.comb(total, target)) - math.log(ways)


def pruned(rows, min_count, significance, top_n):
    """Filter a whole table by count, then by significance, then by rank."""
    total = sum(row["count"] for row in rows)
    by_source = defaultdict(list)
    for row in rows:
        counts = row["count"], row["source_count"], row["target_count"]
        if row["count"] >= min_count and fisher_significance(*counts, total) >= significance:
            by_source[row["source"]].append(row)

    def rank(row):
        return -row["p_target_given_source"], -row["lex_target_given_source"], row["target"]

    kept = [row for group in by_source.values() for row in sorted(group, key=rank)[:top_n]]
    return sorted(kept, key=lambda row: (row["source"], row["target"]))


def shuffled(messages, tasks):
    received = [[] for _ in range(tasks)]
    for task, message in messages:
        received[task].append(message)
    return received


def run_steps(corpus, tasks=1, span_weights=None, waves=None, spare_words=0, **choices):
    """Run all steps and return the table's rows. Lists stand in for Spark's shuffles."""
    rows, options = as_table(corpus), PhraseOptions(**choices)
    words = {word for source, target, _ in corpus for word in (*source, *target)}
    words |= {f"spare{number}" for number in range(spare_words)}
    vocabulary = codes.build_vocabulary(pa.array(sorted(words)))
    known = word_pairs.number_lexicon(pa.Table.from_pylist(lexicon_of(corpus)), vocabulary.words)
    cut = [
        each
        for task in range(min(tasks, len(rows)))
        for each in shards.cut_into_shards(
            rows.take(list(range(task, len(rows), tasks))).to_batches(max(len(rows) // 4, 2)),
            *(vocabulary, options.max_length, span_weights),
        )
    ]
    if not cut:
        return []
    chunks, samples = zip(*cut, strict=True)
    waves = plan_waves(shards.join_samples(samples), vocabulary, tasks, waves or tasks)
    weights = [word_pairs.token_weights([c.sentences for c in each], [known]) for each in chunks]
    asked = [target_counts.request(each, vocabulary, options, waves, tasks) for each in chunks]
    requests = [(to, (at, block)) for at, (sent, _) in enumerate(asked) for to, block in sent]
    answers = [
        answer
        for owner, received in enumerate(shuffled(requests, tasks))
        for answer in target_counts.answer(owner, received[::-1], options)
    ]
    kept = map(
        target_counts.by_occurrence, shuffled(answers[::-1], len(cut)), [a[1] for a in asked]
    )
    marginals, totals = zip(*kept, strict=True)
    totals, table = smoothing.table_totals(sum(totals)), []
    for number, wave in enumerate(waves):
        inputs = zip(chunks, weights, (each[number] for each in marginals), strict=True)
        sent = [b for each in inputs for b in steps.extract(*each, wave, vocabulary, options)]
        for blocks in shuffled(sent, wave.ranges):
            inbox = records.receive(blocks)
            for batch in steps.score(inbox, vocabulary, options, totals):
                table += batch.to_pylist()
    return table
