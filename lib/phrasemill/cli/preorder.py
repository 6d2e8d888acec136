"""phrasemill preorder"""

import logging
import sys
from typing import Annotated

from typer import Argument, Option

from phrasemill.cli._preorder import ConfigOption, LanguageOption, Method
from phrasemill.cli._shared import EncodingOption

log = logging.getLogger(__name__)

_MIN_SENTENCES_TO_WARN = 10


def command(
    trees: Annotated[
        str,
        Argument(metavar="FILE", help="CoNLL-U, Penn brackets or Enju XML; - for standard input."),
    ] = "-",
    method: Annotated[Method | None, Option(help="Default: the recipe's, or hf.")] = None,
    particles: Annotated[
        bool | None,
        Option("--particles/--no-particles", help="Insert seed words after subjects and objects."),
    ] = None,
    positions: Annotated[
        bool,
        Option("--positions", help="Print each word's old position from 0, and -1 for a seed."),
    ] = False,
    config: ConfigOption = None,
    language: LanguageOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Put parsed sentences into head-final order: one line of tokens for each tree."""
    from phrasemill.loaders import preorder
    from phrasemill.preorder.tree_files import read_parsed

    rules = preorder.configured_rules(config, method=method and method.value, particles=particles)
    sentences, count, moved = read_parsed(trees, language, encoding), 0, False
    for sentence in preorder.warn_about_rejects(sentences, trees, "its words stay as they are"):
        reordering = preorder.reorder_sentence(sentence, rules)
        words = map(str, reordering.origins) if positions else reordering.apply(sentence.tokens)
        sys.stdout.write(" ".join(words) + "\n")
        count += 1
        moved = moved or [old for old in reordering.origins if old >= 0] != [
            *range(len(sentence.tokens))
        ]
    if count >= _MIN_SENTENCES_TO_WARN and not moved:
        log.warning(preorder.NOTHING_MOVED)
