"""Parses sentences with spaCy or Stanza.

Input: lists of tokens. Output: trees. A failure on one sentence does not affect the others.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from phrasemill.errors import UserError
from phrasemill.syntax.columns import ParseResult
from phrasemill.syntax.models import ParserModel, find_model, is_model
from phrasemill.syntax.tree import Tree

__all__ = ["Parser", "is_model", "load_model", "load_parser"]

TokenLists = Sequence[Sequence[str]]
MAX_TOKENS = 400
BATCH_TOKENS = 2_000
FAILED = "failed"


@dataclass(frozen=True)
class Parser:
    backend: Callable[[TokenLists, bool], list[Tree]]
    """It takes a batch and a flag: true to parse, false to tag only."""

    def parse(self, sentences: TokenLists) -> list[Tree | None]:
        """Return the trees; None where a sentence is empty, too long or fails to parse."""
        return [result if isinstance(result, Tree) else None for result in self.attempt(sentences)]

    def tag(self, sentences: TokenLists) -> list[Tree | None]:
        """Tag without parsing, which is faster than `parse`. Every word is left a root."""
        tagged = self.attempt(sentences, arcs=False)
        return [result if isinstance(result, Tree) else None for result in tagged]

    def attempt(
        self, sentences: TokenLists, max_tokens: int = MAX_TOKENS, arcs: bool = True
    ) -> list[ParseResult]:
        """Return each sentence's tree, or the reason why it has none."""
        results: list[ParseResult] = ["too_long" if tokens else "empty" for tokens in sentences]
        batches: list[list[int]] = []
        size = BATCH_TOKENS
        # A batch takes as many steps as its longest sentence, so batch by length.
        for index in sorted(range(len(sentences)), key=lambda index: len(sentences[index])):
            if 0 < len(sentences[index]) <= max_tokens:
                if size >= BATCH_TOKENS:
                    batches.append([])
                    size = 0
                batches[-1].append(index)
                size += len(sentences[index])
        for batch in batches:
            parsed = self._parse_or_bisect([sentences[index] for index in batch], arcs)
            for index, result in zip(batch, parsed, strict=True):
                results[index] = result
        return results

    def _parse_or_bisect(self, batch: TokenLists, arcs: bool) -> Sequence[ParseResult]:
        """Parse a batch. If it fails, bisect it to isolate the sentences that cause the error."""
        try:
            return self.backend(batch, arcs)
        except (MemoryError, OSError):  # not caused by the input, so let Spark retry the task
            raise
        except Exception as error:
            if len(batch) == 1:
                return [f"{FAILED}: {type(error).__name__}: {' '.join(str(error).split())[:200]}"]
        half = len(batch) // 2
        return [
            *self._parse_or_bisect(batch[:half], arcs),
            *self._parse_or_bisect(batch[half:], arcs),
        ]


def load_parser(setting: str) -> Parser:
    """Load the parser that a setting such as `parsing.source_parser` names, once per process."""
    setting = str(setting)
    bare_name = setting.isidentifier() and not Path(setting).exists()
    return load_model(find_model(f"spacy:{setting}" if bare_name else setting))


def load_model(model: ParserModel) -> Parser:
    # A worker can outlive a build, and the user may have retrained the model in between.
    return _load(model, max(path.stat().st_mtime_ns for path in model.contents()))


@lru_cache(maxsize=2)
def _load(model: ParserModel, modified: int) -> Parser:
    try:
        if model.library == "stanza":
            from phrasemill.syntax.stanza_parser import StanzaBackend

            return Parser(StanzaBackend(model.folder, model.language))
        from phrasemill.syntax.spacy_parser import SpacyBackend

        return Parser(SpacyBackend(model.folder))
    except (UserError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:400].rstrip(".")
        raise UserError(
            f"the {model.library} model in {model.folder} does not load: {cause}. Install it "
            "again, and the packages that it needs on every machine."
        ) from error
