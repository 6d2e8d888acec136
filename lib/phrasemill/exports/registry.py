"""All exports, in the order in which the help lists them."""

from phrasemill.exports import (
    compounds,
    conllu,
    corpus,
    glossary,
    links,
    lm,
    moses,
    nppp,
    offsets,
    phrases,
    sentence_links,
)
from phrasemill.names import index_by_name

_EXPORTS = (
    corpus.KEPT,
    corpus.DEV,
    corpus.TEST,
    corpus.REJECTED,
    sentence_links.LINKS,
    links.LINKS,
    links.PROBABILITIES,
    links.SOURCE_TOKENS,
    links.TARGET_TOKENS,
    offsets.OFFSETS,
    phrases.PHRASE_TABLE,
    phrases.REORDERING_TABLE,
    phrases.LEX_F2E,
    phrases.LEX_E2F,
    phrases.THREE_COLUMNS,
    lm.ARPA,
    lm.COUNTS,
    conllu.CONLLU,
    compounds.SPLIT_CONLLU,
    nppp.PAIRS,
    glossary.TERMS,
    moses.MOSES,
)

EXPORTS = index_by_name("export", ((export.name, export) for export in _EXPORTS))
