"""Trees in short notations, written to files in the formats that users have."""

import itertools
import re

import pytest

from phrasemill.loaders.preorder import configured_rules, reorder_sentence
from phrasemill.preorder.tree_files import read_parsed


def _conllu(sentence):
    """Words are `form/TAG/head` for fine tags alone, or `form/UPOS/head/label[/TAG]`."""
    rows = []
    for number, word in enumerate(sentence.split(), 1):
        form, tag, head, *more = word.split("/")
        pos, label, fine = (tag, *more, "_")[:3] if more else ("_", "_", tag)
        rows.append("\t".join([str(number), form, "_", pos, fine, "_", head, label, "_", "_"]))
    return "\n".join(rows) + "\n\n"


def _enju(sentence):
    """Phrases are `[CAT child child]`, words `form/TAG`, and `*` marks the head child."""
    ids, opened = itertools.count(), [("", False, [])]
    for piece in re.findall(r"\*?\[\S+|\]|[^\s\]]+", sentence):
        is_head, piece, name = piece.startswith("*"), piece.lstrip("*"), f"n{next(ids)}"
        if piece.startswith("["):
            opened.append((piece[1:], is_head, []))
            continue
        if piece == "]":
            category, is_head, children = opened.pop()
            head = next(child for child, heads, _ in children if heads)
            inside = "".join(text for *_, text in children)
            text = f'<cons id="{name}" cat="{category}" head="{head}">{inside}</cons>'
        else:
            text = '<tok id="{0}" pos="{2}">{1}</tok>'.format(name, *piece.split("/"))
        opened[-1][2].append((name, is_head, text))
    return f'<sentence parse_status="success">{opened[0][2][0][2]}</sentence>\n'


@pytest.fixture
def tree_file(tmp_path):
    numbers = itertools.count()

    def write(*sentences):
        notations = {"[": _enju, "(": "{}\n".format, "<": "{}\n".format}
        path = tmp_path / f"trees-{next(numbers)}.txt"
        path.write_text("".join(map(notations.get(sentences[0][0], _conllu), sentences)), "utf-8")
        return str(path)

    return write


@pytest.fixture
def reordered(tree_file):
    def run(sentence, method, **settings):
        (parsed,) = read_parsed(tree_file(sentence))
        done = reorder_sentence(parsed, configured_rules(method=method, **settings))
        return " ".join(done.apply(parsed.tokens))

    return run
