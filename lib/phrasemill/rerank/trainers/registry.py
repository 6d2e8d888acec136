"""All trainers of reranking weights."""

from phrasemill.errors import unknown_name
from phrasemill.names import index_by_name
from phrasemill.rerank.trainers import listnet, maxent, mert
from phrasemill.rerank.trainers.base import Trainer

_TRAINERS = (listnet.LISTNET, maxent.MAXENT, mert.MERT)

TRAINERS = index_by_name("reranking trainer", ((trainer.name, trainer) for trainer in _TRAINERS))


def trainer_named(name: str) -> Trainer:
    if name not in TRAINERS:
        raise unknown_name("reranking trainer", name, TRAINERS)
    return TRAINERS[name]
