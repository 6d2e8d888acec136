"""A complete translation with its alignment, and its score under Model 4 and the language model.

A hypothesis is an array of three rows. `PLACES` has the options that write the target, in order.
They stand at the odd places, so that an operation can put a new one between any two. For each
source word, `OWNERS` has the place that generates it, or `NONE` for NULL, and `CHOICES` has the
option by which it does so. A place that has lost its last source word no longer counts.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.ibm.distortion import Cepts, model4_distortion, new_cepts
from phrasemill.ibm.fertility import log_fertility
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix
from phrasemill.lm.lookup import BEGIN, END, ProbingModel, score_next_word, state_after

PLACES, OWNERS, CHOICES = range(3)
NONE = -1

# The kinds of options. A fixed one is a supplied translation, an unknown word or a mask. It has no
# fertility and is never taken apart, and its source words jump as if translated one by one.
WORD, NULL, INSERTED, FIXED = range(4)

OPTION = np.dtype(
    [
        ("score", np.float64),  # of the stateless features, but for the word penalty
        ("kind", np.int32),
        ("start", np.int32),
        ("end", np.int32),
        ("word", np.int32),  # the target word of a `WORD` or `INSERTED` option
        ("word_class", np.int32),  # of the last target word
        ("first_word", np.int32),
        ("last_word", np.int32),  # exclusive
    ],
    align=True,
)

_STATUS = np.dtype(
    [
        ("places", np.int64),  # of the current hypothesis
        ("words", np.int64),  # of the current hypothesis
        ("best_score", np.float64),
        ("worst", np.int64),  # the row of the pool that is replaced next
        ("considered", np.int64),
    ],
    align=True,
)

_POOLED = np.dtype(
    [
        ("score", np.float64),
        ("key", np.uint64),  # a hash of the target words
        ("found", np.int64),  # when it was found, to break ties
        ("fertility", np.float64),
        ("insertion", np.float64),
        ("distortion", np.float64),
    ],
    align=True,
)

_MIN_GAIN = 1e-9


class Weights(NamedTuple):
    fertility: float
    insertion: float
    distortion: float
    lm: float  # of a log10 probability
    word: float


class GreedyProblem(NamedTuple):
    length: int
    options: np.ndarray  # sorted by start; the inserted words start at `length`
    first_option: np.ndarray  # by start
    words: np.ndarray  # the options' target words
    lm_words: np.ndarray  # the same, as ids of the language model
    source_classes: np.ndarray
    class_count: int
    jumps: np.ndarray
    fertility: np.ndarray
    null_insertion: np.ndarray  # by the number of NULL's words
    lm: ProbingModel
    weights: Weights
    reach: int  # how many places an operation may move a word across; 0 keeps the source order


class Search(NamedTuple):
    """Working memory. An operation changes `trial`, which `consider` scores and resets."""

    current: np.ndarray
    trial: np.ndarray
    best: np.ndarray  # the best trial since the last `adopt_best`
    status: np.ndarray
    sizes: np.ndarray  # by place: the trial's source words
    renumbered: np.ndarray  # by place
    classes: np.ndarray  # by cept
    alignment: np.ndarray
    cepts: Cepts
    written: np.ndarray  # the trial's target words, as indexes of `GreedyProblem.words`
    lm_words: np.ndarray  # of the current hypothesis, with `END`
    lm_states: np.ndarray  # before each of those
    lm_scores: np.ndarray  # the sum before each of those, and of all
    pool: np.ndarray  # the best distinct translations that were seen
    pooled: np.ndarray  # their hypotheses


def new_search(problem: GreedyProblem, count: int) -> Search:
    """A sentence gets at most one inserted word for each source word."""
    places, words = 4 * problem.length + 3, 2 * problem.length + len(problem.words) + 2
    pool = np.zeros(count, _POOLED)
    pool["score"] = -np.inf
    current, trial, best = np.full((3, 3, places), NONE, np.int32)
    sizes, renumbered, classes, alignment = np.zeros((4, places), np.int64)
    written, lm_words, lm_states = np.zeros((3, words), np.int64)
    return Search(
        current=current,
        trial=trial,
        best=best,
        status=np.zeros(1, _STATUS),
        sizes=sizes,
        renumbered=renumbered,
        classes=classes,
        alignment=alignment,
        cepts=new_cepts(places),
        written=written,
        lm_words=lm_words,
        lm_states=lm_states,
        lm_scores=np.zeros(words),
        pool=pool,
        pooled=np.full((count, 3, places), NONE, np.int32),
    )


@inlined
def _is_written(problem: GreedyProblem, option: int, size: int) -> bool:
    return option != NONE and (size > 0 or problem.options[option].kind == INSERTED)


@inlined
def _copy(problem: GreedyProblem, places: int, origin: np.ndarray, copy: np.ndarray) -> None:
    for place in range(places):
        copy[PLACES, place] = origin[PLACES, place]
    for j in range(problem.length):
        copy[OWNERS, j], copy[CHOICES, j] = origin[OWNERS, j], origin[CHOICES, j]


@kernel
def _spread(problem: GreedyProblem, search: Search, copy: np.ndarray) -> None:
    """Copy the trial, with the places that count on the odd numbers."""
    trial, new = search.trial, 1
    for place in range(copy.shape[1]):
        copy[PLACES, place] = NONE
    for place in range(search.status[0].places):
        if _is_written(problem, trial[PLACES, place], search.sizes[place]):
            copy[PLACES, new], search.renumbered[place] = trial[PLACES, place], new
            new += 2
    for j in range(problem.length):
        copy[OWNERS, j] = NONE if trial[OWNERS, j] == NONE else search.renumbered[trial[OWNERS, j]]
        copy[CHOICES, j] = trial[CHOICES, j]


@inlined
def _model_values(problem: GreedyProblem, search: Search) -> tuple[float, float, float, float, int]:
    """Return the trial's option scores, fertility, NULL insertion, distortion and target length."""
    trial, options, places = search.trial, problem.options, search.status[0].places
    for place in range(places):
        search.sizes[place] = 0
    score, from_null, previous = 0.0, 0, 0
    for j in range(problem.length):
        option, owner = options[trial[CHOICES, j]], trial[OWNERS, j]
        score += option.score if option.start == j else 0.0
        if owner == NONE:
            from_null += 1
        else:
            search.sizes[owner] += 1
            if problem.reach == 0 and owner < previous:
                score = -np.inf
            previous = owner
    fertility, cepts, words, inserted = 0.0, 0, 0, 0
    for place in range(places):
        size = search.sizes[place]
        if not _is_written(problem, trial[PLACES, place], size):
            continue
        option = options[trial[PLACES, place]]
        search.renumbered[place] = cepts
        inserted += size == 0
        if option.kind != FIXED:
            fertility += log_fertility(problem.fertility, option.word, size)
        for _ in range(size if option.kind == FIXED else 1):
            search.classes[cepts] = option.word_class
            cepts += 1
        for word in range(option.first_word, option.last_word):
            search.written[words] = word
            words += 1
    for j in range(problem.length):
        owner, within = trial[OWNERS, j], j - options[trial[CHOICES, j]].start
        search.alignment[j] = cepts if owner == NONE else search.renumbered[owner] + within
    distortion = model4_distortion(
        problem.jumps,
        problem.class_count,
        search.classes[:cepts],
        problem.source_classes,
        search.alignment,
        search.cepts,
    )
    score = score if inserted <= problem.length else -np.inf
    return score, fertility, problem.null_insertion[from_null], distortion, words


@inlined
def _lm_score(problem: GreedyProblem, search: Search, words: int) -> float:
    """Score the trial only from where it differs until its state is the current one's again."""
    ids, written, old_words = problem.lm_words, search.written, search.status[0].words
    same_before, same_after, shortest = 0, 0, min(words, old_words)
    while same_before < shortest and ids[written[same_before]] == search.lm_words[same_before]:
        same_before += 1
    while (
        same_before + same_after < shortest
        and ids[written[words - 1 - same_after]] == search.lm_words[old_words - 1 - same_after]
    ):
        same_after += 1
    score, state = search.lm_scores[same_before], search.lm_states[same_before]
    for at in range(same_before, words + 1):
        old = at + old_words - words
        if at >= words - same_after and state == search.lm_states[old]:
            return score + search.lm_scores[old_words + 1] - search.lm_scores[old]
        probability, state = score_next_word(
            problem.lm, state, ids[written[at]] if at < words else END
        )
        score += probability
    return score


@kernel
def consider(problem: GreedyProblem, search: Search) -> None:
    """Score the trial, keep it if it is good, and make it the current hypothesis again."""
    status, weights, pool = search.status[0], problem.weights, search.pool
    score, fertility, insertion, distortion, words = _model_values(problem, search)
    score += weights.fertility * fertility + weights.insertion * insertion
    score += weights.distortion * distortion + weights.word * words
    score += weights.lm * _lm_score(problem, search, words)
    status.considered += 1
    if score > status.best_score + _MIN_GAIN:
        status.best_score = score
        _spread(problem, search, search.best)
    if score > pool[status.worst].score + _MIN_GAIN:
        key, row = HASH_SEED, status.worst
        for at in range(words):
            key = mix(key, problem.words[search.written[at]] + (1 << 32))
        for other in range(len(pool)):
            if pool[other].key == key:
                row = other
        entry = pool[row]
        if score > entry.score + _MIN_GAIN:
            entry.score, entry.key, entry.found = score, key, status.considered
            entry.fertility, entry.insertion, entry.distortion = fertility, insertion, distortion
            _spread(problem, search, search.pooled[row])
            for other in range(len(pool)):
                if pool[other].score < pool[status.worst].score:
                    status.worst = other
    _copy(problem, status.places, search.current, search.trial)


@kernel
def adopt_best(problem: GreedyProblem, search: Search) -> None:
    """Make `search.best` the current hypothesis."""
    status, best = search.status[0], search.best
    _copy(problem, best.shape[1], best, search.current)
    _copy(problem, best.shape[1], best, search.trial)
    place, words = 1, 0
    while best[PLACES, place] != NONE:
        option = problem.options[best[PLACES, place]]
        for word in range(option.first_word, option.last_word):
            search.lm_words[words] = problem.lm_words[word]
            words += 1
        place += 2
    status.places, status.words, search.lm_words[words] = place, words, END
    search.lm_states[0] = state_after(problem.lm, BEGIN)
    for at in range(words + 1):
        probability, state = score_next_word(problem.lm, search.lm_states[at], search.lm_words[at])
        search.lm_scores[at + 1] = search.lm_scores[at] + probability
        search.lm_states[at + 1] = state
