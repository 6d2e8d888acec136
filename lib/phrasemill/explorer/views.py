"""What the routes share: the workspace, and the newest loaded version of each view's data."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Request

from phrasemill.errors import UserError
from phrasemill.explorer.cleaning import CLEANING_TABLES, Cleaning
from phrasemill.explorer.corpus import CORPUS_TABLES, Corpus
from phrasemill.explorer.live import Live, fingerprints
from phrasemill.explorer.terms import Glossary
from phrasemill.explorer.translate import SYSTEM_TABLES, System
from phrasemill.loaders.text import load_languages
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import LANGUAGES
from phrasemill.workspace.tables.glossary import GLOSSARY

T = TypeVar("T")


class Views:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, of = workspace, partial(partial, fingerprints, workspace)
        self.corpus = Live(partial(Corpus, workspace), of(*CORPUS_TABLES), Corpus.is_more_complete)
        self.glossary = Live(partial(Glossary, workspace), of(GLOSSARY))
        self.cleaning = Live(
            partial(Cleaning, workspace), of(*CLEANING_TABLES), Cleaning.is_more_complete
        )
        self.system = Live(partial(System, workspace), of(*SYSTEM_TABLES))
        self._languages = Live(partial(load_languages, workspace), of(LANGUAGES))
        self._turn = CapacityLimiter(1)

    async def in_turn(self, work: Callable[[], T]) -> T:
        """Run a search after the ones before it. Side by side they would fight for the GIL."""
        return await to_thread.run_sync(work, limiter=self._turn)

    def languages(self) -> tuple[str, str]:
        """Undetermined if their table is missing or damaged, so that a page can say so."""
        try:
            return self._languages.get()
        except (UserError, OSError):
            return "und", "und"


async def _views(request: Request) -> Views:
    views: Views = request.app.state.views
    return views


SharedViews = Annotated[Views, Depends(_views)]
