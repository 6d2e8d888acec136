"""Scores each candidate with its log probability under a user's KenLM model."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from phrasemill.decoder.features import LOG_10
from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.moses_text import escape
from phrasemill.rerank.features.base import RerankFeature, Scorer
from phrasemill.rerank.lists import CandidateList, FeatureValues
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings


def _model_path(settings: Settings) -> str:
    path = settings.rerank.kenlm
    if not path:
        raise UserError("the reranking feature 'kenlm' has no model. Set rerank.kenlm=FILE.")
    if not (files.is_local(path) and files.exists(path)):
        raise UserError(f"{path}: no such KenLM model on this machine. Check rerank.kenlm.")
    return path


def _load(workspace: Workspace, settings: Settings) -> Scorer:
    import kenlm

    path, config = _model_path(settings), kenlm.Config()
    config.show_progress = False
    config.arpa_complain = kenlm.ARPALoadComplain.NONE
    try:
        model = kenlm.Model(path, config)
    except (OSError, UnicodeDecodeError) as error:
        cause = " ".join(str(error).split())[-300:]
        raise UserError(
            f"{path}: KenLM cannot load this ({cause}). Give an ARPA or binary model of order "
            "2 to 6."
        ) from error

    @lru_cache(maxsize=1 << 18)
    def model_form(token: str) -> str:
        """Return the form that the model knows, which may be lowercased or have Moses' escapes."""
        forms = (token, escape(token), token.lower(), escape(token.lower()))
        return next((form for form in forms if form in model), token)

    def score(lists: Sequence[CandidateList]) -> FeatureValues:
        log_probabilities = []
        for nbest in lists:
            is_sentence = not nbest.is_phrase
            lines = (" ".join(map(model_form, text.split(" "))) for text in nbest.texts)
            log_probabilities += [
                model.score(line, bos=is_sentence, eos=is_sentence) for line in lines
            ]
        return {"KenLM0": LOG_10 * np.array(log_probabilities)[:, None]}

    return score


FEATURE = RerankFeature(
    "kenlm", _load, settings=["rerank.kenlm"], inputs=lambda settings: [_model_path(settings)]
)
