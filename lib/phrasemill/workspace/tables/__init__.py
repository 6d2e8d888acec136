"""The list of all tables. Each topic defines its tables in a module here."""

from functools import cache

from phrasemill.errors import unknown_name
from phrasemill.names import index_by_name
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables import (
    alignment,
    compounds,
    corpus,
    documents,
    glossary,
    ibm,
    joint,
    lm,
    nppp,
    osm,
    parses,
    phrases,
    preorder,
    rerank,
    sdwl,
    subsystem,
    training,
    typography,
    weights,
    word_classes,
)

_TABLES = (
    documents.DOCUMENTS,
    documents.SENTENCE_LINKS,
    corpus.PAIRS,
    corpus.LANGUAGES,
    corpus.TRUECASE,
    corpus.SCORES,
    corpus.CORPUS,
    corpus.REJECTS,
    typography.TYPOGRAPHY,
    word_classes.WORD_CLASSES,
    word_classes.CLASS_LM,
    alignment.ALIGNMENTS,
    alignment.ALIGNMENT_FACTORS,
    alignment.ALIGNMENT_MODEL,
    alignment.ALIGNMENT_STEMS,
    alignment.ALIGNMENT_POSITIONS,
    *ibm.ALIGNER_IBM_TABLES,
    training.TRAINING_PAIRS,
    *ibm.IBM_TABLES,
    joint.JOINT_ALIGNMENTS,
    joint.JOINT_DISTORTION,
    phrases.LEXICON,
    phrases.PHRASES,
    phrases.SYNTACTIC_PHRASES,
    lm.NGRAMS,
    lm.LM,
    weights.WEIGHTS,
    parses.SOURCE_PARSES,
    parses.TARGET_PARSES,
    parses.PARSES,
    nppp.NPPP,
    nppp.NPPP_UNPAIRED,
    nppp.NPPP_EXCEPTIONS,
    glossary.GLOSSARY,
    compounds.COMPOUNDS,
    compounds.COMPOUND_VOCABULARY,
    osm.OPERATIONS,
    osm.OPERATION_COUNTS,
    osm.TUPLES,
    osm.OPERATION_LM,
    osm.PRIOR_LM,
    preorder.PREORDERED,
    subsystem.SUBSYSTEM_PHRASES,
    subsystem.SUBSYSTEM_LM,
    subsystem.SUBSYSTEM_MEMORY,
    subsystem.PHRASE_STARTS,
    subsystem.SUBSYSTEM_RERANKER,
    subsystem.SUBSYSTEM_DEV,
    subsystem.SUBSYSTEM_WEIGHTS,
    sdwl.SDWL,
    sdwl.SDWL_VECTORS,
    rerank.LARGE_NGRAMS,
    rerank.RERANK_WEIGHTS,
)


@cache
def all_tables() -> dict[str, Table]:
    return index_by_name("table", ((table.name, table) for table in _TABLES))


def table_named(name: str) -> Table:
    if name not in all_tables():
        raise unknown_name("table", name, all_tables())
    return all_tables()[name]
