"""How often the reranker's number of a noun is wrong, beside the tagger's own.

python benchmarks/noun_number.py GOLD.conllu PARSER LANGUAGE [--skip N]
"""

import argparse
from collections import Counter

from measure import print_markdown

from phrasemill.formats.files import absolute
from phrasemill.loaders.syntax import load_side_parser
from phrasemill.preorder.tree_files import read_parsed
from phrasemill.syntax.number import PLURAL, SINGULAR, noun_number, tagged_number
from phrasemill.syntax.tree import Tree
from phrasemill.workspace.settings import Settings, updated


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("gold")
    parser.add_argument("parser")
    parser.add_argument("language")
    parser.add_argument("--skip", type=int, default=0, help="leave out the first N sentences")
    arguments = parser.parse_args()
    sentences = list(read_parsed(absolute(arguments.gold)))[arguments.skip :]
    gold = [sentence.tree for sentence in sentences if isinstance(sentence.tree, Tree)]
    settings = updated(Settings(), {"parsing.source_parser": arguments.parser})
    parsed = load_side_parser(settings, "source")([tree.tokens for tree in gold])
    rows = []
    for name, decide in (("the tagger", tagged_number), ("the feature", noun_number)):
        counts = Counter(
            (right.feature(word, "Number"), decide(tree, word, arguments.language))
            for right, tree in zip(gold, parsed, strict=True)
            if tree
            for word in range(len(tree))
            if tree.pos[word] in ("NOUN", "PROPN")
        )
        row = [name]
        for number, other in ((PLURAL, SINGULAR), (SINGULAR, PLURAL)):
            total = counts[number, number] + counts[number, other] + counts[number, ""]
            row += [f"{100 * counts[number, said] / total:.1f}" for said in (number, other)]
        rows.append(row)
    header = ["percent", "plurals: right", "called singular", "singulars: right", "called plural"]
    print_markdown(header, rows)


if __name__ == "__main__":
    main()
