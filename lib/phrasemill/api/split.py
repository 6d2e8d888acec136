"""`phrasemill split` for Python."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from phrasemill.formats.text import compose, read_lines
from phrasemill.loaders.compounds import load_splitter
from phrasemill.loaders.text import load_pipeline
from phrasemill.workspace import Workspace

_CACHED_TOKENS = 200_000


def split(
    workspace: str | os.PathLike[str],
    text: str | os.PathLike[str] | Iterable[str],
    *,
    tokenized: bool = False,
    encoding: str | None = None,
) -> Iterator[list[str]]:
    """Split compounds with the workspace's model, without Spark. Yield each line's tokens.

    `text` is a file's path, or the lines themselves. They are first tokenised and cased as the
    corpus was, unless they are `tokenized`.
    """
    language, split_line = line_splitter(workspace, tokenized)
    if isinstance(text, str | os.PathLike):
        return map(split_line, read_lines(text, encoding, language))
    return (split_line(compose(line.rstrip("\r\n"))) for line in text)


def line_splitter(
    workspace: str | os.PathLike[str], tokenized: bool
) -> tuple[str, Callable[[str], list[str]]]:
    """The source language, and a function that splits the compounds of one line."""
    opened = Workspace.open(workspace)
    split_token = lru_cache(_CACHED_TOKENS)(load_splitter(opened).split_token)
    pipeline = load_pipeline(opened, "source")
    if tokenized:
        pipeline = replace(pipeline, tokenized=True)

    def split_line(line: str) -> list[str]:
        return [part for token in pipeline.prepare(line) for part in split_token(token)]

    return pipeline.language, split_line
