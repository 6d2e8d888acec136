"""Small random models, and slow but obvious scoring to check the kernels against."""

import math
import random
from itertools import product

import pyarrow as pa

from phrasemill.decoder.index import REORDERING_COLUMNS, TRANSLATION_COLUMNS


def random_ngrams(rng: random.Random, words, order, density=0.5):
    """Return {n-gram: (log10 probability, log10 backoff)}, with every context.

    Some suffixes are missing.
    """
    model = {}
    level = [(word,) for word in ["<s>", "</s>", "<unk>", *words]]
    for size in range(1, order + 1):
        for ngram in level:
            backoff = -rng.randrange(3) / 4 if size < order else 0.0
            model[ngram] = (-rng.randrange(1, 200) / 64, backoff)
        longer = [(*g, word) for g, word in product(level, [*words, "</s>"]) if g[-1] != "</s>"]
        level = [ngram for ngram in longer if rng.random() < density][:300]
    return model


def ngram_table(model):
    return pa.Table.from_pylist(
        [
            {"order": len(g), "ngram": " ".join(g), "log10_probability": p, "log10_backoff": b}
            for g, (p, b) in model.items()
        ]
    )


def word_probability(model, history, word):
    if (*history, word) in model:
        return model[(*history, word)][0]
    return model.get(history, (0, 0))[1] + word_probability(model, history[1:], word)


def sentence_probability(model, tokens):
    words = ("<s>", *(token if (token,) in model else "<unk>" for token in tokens), "</s>")
    return sum(word_probability(model, words[:i], words[i]) for i in range(1, len(words)))


def phrase(source, target, probability=0.5, links=(0, 0), reordering=1.0):
    return {
        "source": source,
        "target": target,
        "links": list(links),
        **dict.fromkeys(TRANSLATION_COLUMNS, probability),
        **dict.fromkeys(REORDERING_COLUMNS, reordering),
    }


def random_phrases(rng: random.Random, source_words, target_words):
    rows = {}
    for size in (1, 2, 3):
        for source in product(source_words, repeat=size):
            for _ in range(rng.randrange(3) if size == 1 or rng.random() < 0.4 else 0):
                target = rng.choices(target_words, k=rng.randint(1, 3))
                cells = list(product(range(size), range(len(target))))
                links = sorted(rng.sample(cells, rng.randint(1, min(3, len(cells)))))
                row = phrase(" ".join(source), " ".join(target), links=sum(links, ()))
                row |= {name: rng.uniform(0.05, 1) for name in TRANSLATION_COLUMNS}
                row |= {name: rng.choice([0.2, 0.6]) for name in REORDERING_COLUMNS}
                rows[row["source"], row["target"]] = row
    return [*rows.values(), phrase("never", "seen")]


def derivations(tokens, phrases, limit):
    """Yield each sequence of (start, end, row) that covers the tokens within distortion `limit`."""
    options = [
        (start, end, row)
        for start in range(len(tokens))
        for end in range(start + 1, len(tokens) + 1)
        for row in phrases
        if row["source"] == " ".join(tokens[start:end])
    ]
    for start, token in enumerate(tokens):
        if not any(option[:2] == (start, start + 1) for option in options):
            options.append((start, start + 1, {**phrase(token, token, 1.0), "unknown": True}))

    def complete(path, left):
        if not left:
            yield path
        for start, end, row in options:
            if set(range(start, end)) <= left:
                jump = abs(start - (path[-1][1] if path else 0))
                jump_back = 0 if start == min(left) else end - min(left)
                if limit is None or max(jump, jump_back) <= limit:
                    yield from complete([*path, (start, end, row)], left - set(range(start, end)))

    return complete([], set(range(len(tokens))))


def feature_values(path, model):
    """Return a derivation's text and its feature values, each computed from its definition."""
    words = " ".join(row["target"] for *_, row in path).split()
    reordering, distortion = [0.0] * 6, 0
    last_start, last_end, last_row = None, 0, None
    for start, end, row in path:
        orientation = 0 if start == last_end else 1 if end == last_start else 2
        reordering[orientation] += math.log(row[REORDERING_COLUMNS[orientation]])
        if last_row:
            reordering[3 + orientation] += math.log(last_row[REORDERING_COLUMNS[3 + orientation]])
        distortion -= abs(start - last_end)
        last_start, last_end, last_row = start, end, row
    return " ".join(words), {
        "LexicalReordering0": reordering,
        "Distortion0": [distortion],
        "LM0": [math.log(10) * sentence_probability(model, words)],
        "WordPenalty0": [-len(words)],
        "PhrasePenalty0": [len(path)],
        "TranslationModel0": [
            sum(math.log(row[name]) for *_, row in path) for name in TRANSLATION_COLUMNS
        ],
        "Supplied0": [0, 0],
        "UnknownWordPenalty0": [-100 * sum("unknown" in row for *_, row in path)],
    }
