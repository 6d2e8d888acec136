"""The list of all stages, roughly in the order in which a full build runs them."""

from functools import cache

from phrasemill.names import index_by_name
from phrasemill.stages import joint, preorder, training_pairs, tuning, word_classes
from phrasemill.stages.alignment import factors, links
from phrasemill.stages.alignment import model as alignment_model
from phrasemill.stages.compounds import splits
from phrasemill.stages.corpus import read, score, select, truecase, typography
from phrasemill.stages.documents import links as sentence_links
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.glossary import table as glossary
from phrasemill.stages.ibm import aligning as ibm_aligning
from phrasemill.stages.ibm import system as ibm_system
from phrasemill.stages.lm import class_lm, ngrams
from phrasemill.stages.lm import model as language_model
from phrasemill.stages.nppp import pairs as nppp_pairs
from phrasemill.stages.nppp import phrase_starts
from phrasemill.stages.osm import models as osm_models
from phrasemill.stages.osm import operations, tuples
from phrasemill.stages.phrases import lexicon, syntactic_pairs
from phrasemill.stages.phrases import table as phrase_table
from phrasemill.stages.rerank import large_ngrams
from phrasemill.stages.rerank import weights as rerank_weights
from phrasemill.stages.sdwl import classifiers, vectors
from phrasemill.stages.subsystem import models as subsystem_models
from phrasemill.stages.subsystem import tuning as subsystem_tuning
from phrasemill.stages.syntax import parses

STAGES = (
    sentence_links.STAGE,
    read.STAGE,
    truecase.STAGE,
    score.STAGE,
    select.STAGE,
    typography.STAGE,
    word_classes.STAGE,
    class_lm.STAGE,
    factors.STAGE,
    alignment_model.STAGE,
    ibm_aligning.STAGE,
    links.STAGE,
    parses.SOURCE_STAGE,
    parses.TARGET_STAGE,
    parses.STAGE,
    preorder.STAGE,
    splits.STAGE,
    training_pairs.STAGE,
    ngrams.STAGE,
    language_model.STAGE,
    lexicon.STAGE,
    joint.STAGE,
    phrase_table.STAGE,
    syntactic_pairs.STAGE,
    ibm_system.STAGE,
    operations.STAGE,
    osm_models.OPERATION_MODEL,
    osm_models.PRIOR_MODEL,
    tuples.STAGE,
    tuning.STAGE,
    nppp_pairs.STAGE,
    phrase_starts.STAGE,
    glossary.STAGE,
    vectors.STAGE,
    classifiers.STAGE,
    large_ngrams.STAGE,
    subsystem_models.PHRASES_STAGE,
    subsystem_models.LM_STAGE,
    subsystem_models.MEMORY_STAGE,
    subsystem_tuning.RERANKER_STAGE,
    subsystem_tuning.SCALING_STAGE,
    rerank_weights.STAGE,
)


@cache
def stages_by_table() -> dict[str, Stage]:
    """The stage that makes each table, by the table's name."""
    return index_by_name("table", ((table.name, each) for each in STAGES for table in each.tables))
