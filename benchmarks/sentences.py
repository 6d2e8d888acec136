"""Strict F1 of sentence alignment on `data/sentences`, and the time for a book.

A link counts if both its sides are exact; omissions are not counted. The defaults were chosen on
the `dev` part: the first half of Text+Berg, and five of ParIce's ten documents.
"""

import argparse
import gzip
import json
import os
import random
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from measure import PHRASEMILL, measure

from phrasemill.documents.aligner import align_sentences
from phrasemill.documents.side import Side
from phrasemill.documents.terms import sentence_terms
from phrasemill.encoder.models import find_model
from phrasemill.encoder.vectors import load_model

DATA = Path(os.environ["PHRASEMILL_DATA"], "data")
SETS = {"textberg": ("de", "fr"), "parice": ("en", "is")}
PARICE_DEV = {"es_1.txt", "n_1.txt", "n_3.txt", "s_1.txt", "t_1.txt"}
TEXTBERG_DEV_SENTENCES = 234


def gold_links(name):
    return {
        (path.name, *(tuple(json.loads(side)) for side in line.split(":")))
        for path in (DATA / "sentences" / name / "gold").iterdir()
        for line in path.read_text().splitlines()
        if line and "[]" not in line
    }


def f1(found, gold):
    return 2 * len(found & gold) / (len(found) + len(gold))


def report(label, name, found):
    def is_dev(link):
        return link[1][0] < TEXTBERG_DEV_SENTENCES if name == "textberg" else link[0] in PARICE_DEV

    gold = gold_links(name)
    dev, test = (
        f1(*({link for link in links if is_dev(link) == part} for links in (found, gold)))
        for part in (True, False)
    )
    print(
        f"{name}, {label}: dev {dev:.3f}, held out {test:.3f}, all {f1(found, gold):.3f}",
        flush=True,
    )


def build(source, target, languages, encoder):
    """Align with the command, print its cost, and return its links."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*PHRASEMILL, "build", f"{folder}/work", "sentence_links", "--langs", *languages]
        command += ["--source-documents", source, "--target-documents", target]
        print(measure([*command, "--set", "input.sentences=lines", "--encoder", encoder or ""]))
        measure([*PHRASEMILL, "export", f"{folder}/work", "sentence-links", "-o", f"{folder}/out"])
        rows = [line.split("\t") for line in Path(folder, "out").read_text().splitlines()]
    return {(name, *(tuple(map(int, side.split(","))) for side in sides)) for name, *sides in rows}


def align_once(texts, languages, embed=None):
    """The first pass alone, as a library call. The second needs Spark for its lexicon."""
    source, target = (
        Side(
            lines,
            [sentence_terms(line, language) for line in lines],
            np.zeros(len(lines), int),
            embeddings=embed(lines) if embed else None,
        )
        for lines, language in zip(texts, languages, strict=True)
    )
    links = align_sentences(source, target).links.tolist()
    return [(range(i, i_stop), range(j, j_stop)) for i, j, i_stop, j_stop in links]


def beside_sentalign(path, model):
    """Both as libraries on ParIce, with the same loaded encoder on one thread.

    The peer runs with ever larger links. Each run needs all the texts that the last one encoded, so
    it reuses their vectors and is charged their time.
    """
    sys.path.append(path)
    from sentalign import sentalign

    encoder = load_model(find_model(model))
    encoder.network.use_one_thread()
    vectors, encoding_seconds = {}, []

    def embed(texts):
        start = time.process_time()
        if new := [text for text in dict.fromkeys(texts) if text not in vectors]:
            vectors.update(zip(new, encoder.sentence_embeddings(new), strict=True))
        encoding_seconds.append(time.process_time() - start)
        return np.array([vectors[text] for text in texts])

    def peer(texts, size):
        found = sentalign(*texts, embed, alignment_max_size=size)
        return [(link.src_indices, link.tgt_indices) for link in found.alignments]

    ours = partial(align_once, languages=SETS["parice"], embed=encoder.sentence_embeddings)
    ours([["Loads the kernels."], ["Loads the kernels."]])
    runs = {f"sentalign, size {size}": partial(peer, size=size) for size in (3, 4, 5, 8)}
    for label, align in ({"ours, first pass": ours} | runs).items():
        found, start = set(), time.process_time() - sum(encoding_seconds)
        for name in sorted({link[0] for link in gold_links("parice")}):
            paths = (DATA / "sentences/parice" / language / name for language in SETS["parice"])
            texts = [[x.partition("\t")[2] for x in p.read_text().splitlines()] for p in paths]
            found |= {(name, *map(tuple, link)) for link in align(texts) if all(link)}
        report(f"{label}, {time.process_time() - start:.1f} CPU seconds", "parice", found)


def loosened(paths, sentences):
    """Aligned lines as two documents and their links.

    Of the links, 15% join two sentences and 4% lose a side. A twentieth of the source is not in the
    target.
    """
    texts = []
    for path in paths:
        with gzip.open(DATA / path, "rt", newline="\n") as file:
            texts.append([line.strip() for line in file])
    pairs, chance = (pair for pair in zip(*texts, strict=True) if all(pair)), random.Random(0)
    sides, gold = ([], []), set()
    while len(sides[0]) < sentences:
        draw, side = chance.random(), chance.randrange(2)
        groups = list(zip(*(next(pairs) for _ in range(1 + (draw > 0.85))), strict=True))
        if 0.3 < len(sides[0]) / sentences < 0.35:
            groups[1] = ()
        else:
            groups[side] = () if draw < 0.04 else (" ".join(groups[side]),)
        if all(groups):
            numbers = (range(len(s), len(s) + len(g)) for s, g in zip(sides, groups, strict=True))
            gold.add(tuple(map(tuple, numbers)))
        for lines, group in zip(sides, groups, strict=True):
            lines.extend(group)
    return sides, gold


def book(corpus, sentences):
    languages = corpus.split("-")
    sides, gold = loosened([f"{corpus}/train.{code}.gz" for code in languages], sentences)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, code) for code in languages]
        for path, lines in zip(paths, sides, strict=True):
            path.write_text("\n".join(lines) + "\n")
        found = {link[1:] for link in build(*paths, languages, None)}
    print(f"book of {sentences:,} sentences: F1 {f1(found, gold):.3f}")


def scripts():
    for path in sorted((DATA / "languages").glob("*.gz")):
        if path.stem != "eng_Latn":
            sides, gold = loosened(["languages/eng_Latn.gz", path], 900)
            found = {tuple(map(tuple, link)) for link in align_once(sides, ("en", path.stem))}
            print(f"{path.stem}: F1 {f1(found, gold):.3f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--encoder")
    parser.add_argument("--sentalign", metavar="FOLDER", help="where the peer is installed")
    parser.add_argument("--book", type=int, metavar="SENTENCES")
    parser.add_argument("--corpus", default="de-en", help="the folder that the book is made from")
    parser.add_argument("--scripts", action="store_true", help="English with 15 languages")
    options = parser.parse_args()
    if options.sentalign:
        beside_sentalign(options.sentalign, options.encoder)
    elif options.book:
        book(options.corpus, options.book)
    elif options.scripts:
        scripts()
    else:
        for name, languages in SETS.items():
            folders = (DATA / "sentences" / name / language for language in languages)
            report("build", name, build(*folders, languages, options.encoder))
