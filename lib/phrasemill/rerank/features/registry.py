"""All reranking features."""

from collections.abc import Sequence

from phrasemill.errors import unknown_name
from phrasemill.names import index_by_name
from phrasemill.rerank.features import consensus, ngrams, sdwl, starts, syntax, user_lm
from phrasemill.rerank.features.base import RerankFeature

_FEATURES = (
    consensus.FEATURE,
    ngrams.FEATURE,
    sdwl.FEATURE,
    starts.FEATURE,
    syntax.FEATURE,
    user_lm.FEATURE,
)

FEATURES = index_by_name("reranking feature", ((feature.name, feature) for feature in _FEATURES))


def features_named(names: Sequence[str]) -> list[RerankFeature]:
    for name in names:
        if name not in FEATURES:
            raise unknown_name("reranking feature", name, FEATURES)
    return [FEATURES[name] for name in dict.fromkeys(names)]
