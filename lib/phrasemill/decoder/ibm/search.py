"""The greedy search of Germann et al. (2001), with the local operations of Germann (2003).

It starts from a gloss, in which each source word has its likeliest translation. It then visits each
source word and each target word in turn, and applies the best of the operations there, until none
raises the score. Supplied translations are tried once that has ended, so that one which competes
with the model has to beat the model's best.
"""

import numpy as np

from phrasemill.decoder.ibm.hypothesis import (
    CHOICES,
    FIXED,
    INSERTED,
    NONE,
    NULL,
    OWNERS,
    PLACES,
    WORD,
    GreedyProblem,
    Search,
    adopt_best,
    consider,
)
from phrasemill.kernels.compiled import inlined, kernel

LONGEST_SEGMENT = 3
COMBINED_OPTIONS = 4
"""How many of a word's translations are tried together with a second change."""


@kernel
def search_greedily(problem: GreedyProblem, search: Search) -> None:
    """Climb from the hypothesis in `search.best`. The results are in the pool."""
    status = search.status[0]
    status.best_score = -np.inf
    adopt_best(problem, search)
    consider(problem, search)
    for supplying in (False, True):
        improved = True
        while improved:
            improved, step = False, 0
            while step <= problem.length + status.places // 2:
                before = status.best_score
                if step >= problem.length:
                    _insert_or_remove(problem, search, 2 * (step - problem.length))
                    _swap_segments(problem, search, step - problem.length)
                else:
                    _translate(problem, search, step, supplying)
                if status.best_score > before:
                    adopt_best(problem, search)
                    improved = True
                step += 1
        if not _has_choice_of_fixed(problem, search):
            break


@inlined
def _has_choice_of_fixed(problem: GreedyProblem, search: Search) -> bool:
    for number in range(len(problem.options)):
        option = problem.options[number]
        if option.kind == FIXED and search.current[CHOICES, option.start] != number:
            return True
    return False


@inlined
def _put(problem: GreedyProblem, trial: np.ndarray, number: int, place: int) -> None:
    """Let an option at this place generate its source words."""
    trial[PLACES, place] = number
    for j in range(problem.options[number].start, problem.options[number].end):
        trial[OWNERS, j], trial[CHOICES, j] = place, number


@inlined
def _stands_alone(problem: GreedyProblem, current: np.ndarray, j: int) -> bool:
    """Whether a target word generates this source word and no other."""
    if j == problem.length or problem.options[current[CHOICES, j]].kind != WORD:
        return False
    sharing = 0
    for other in range(problem.length):
        sharing += current[OWNERS, other] == current[OWNERS, j]
    return sharing == 1


@inlined
def _nearest_place(current: np.ndarray, j: int) -> int:
    """The place of a source word, or for one of NULL's that of the last word before it."""
    while j >= 0 and current[OWNERS, j] == NONE:
        j -= 1
    return current[OWNERS, j] if j >= 0 else NONE


@inlined
def _translate(problem: GreedyProblem, search: Search, j: int, supplying: bool) -> None:
    """Try each option of a source word: in its place, nearby, and joined to a word like it."""
    current, trial, options = search.current, search.trial, problem.options
    home, alone = _nearest_place(current, j), _stands_alone(problem, current, j)
    low = max(home - 2 * problem.reach - 2, 0)
    high = min(home + 2 * problem.reach + 3, search.status[0].places)
    for number in range(problem.first_option[j], problem.first_option[j + 1]):
        option = options[number]
        first, last = options[current[CHOICES, j]], options[current[CHOICES, option.end - 1]]
        if option.kind == FIXED:
            if not supplying or first.start < j or last.end > option.end:
                continue
        elif first.kind == FIXED:
            continue
        if option.kind == NULL:
            trial[OWNERS, j], trial[CHOICES, j] = NONE, number
            consider(problem, search)
            continue
        is_likely = option.kind == FIXED or number < problem.first_option[j] + COMBINED_OPTIONS
        for place in range(low, high):
            if place % 2:
                fits = option.kind == WORD and options[current[PLACES, place]].word == option.word
            else:
                fits = is_likely or place == home + 1 or (place == home - 1 and not alone)
            if fits:
                _put(problem, trial, number, place)
                consider(problem, search)
        if option.kind == WORD and first.kind == WORD:
            if not alone:
                _translate_cept(problem, search, number, home)
            elif is_likely:
                _translate_with_neighbour(problem, search, number, home)


@inlined
def _option_for(problem: GreedyProblem, j: int, word: int) -> int:
    for number in range(problem.first_option[j], problem.first_option[j + 1]):
        if problem.options[number].word == word:
            return number
    return NONE


@inlined
def _translate_cept(problem: GreedyProblem, search: Search, number: int, place: int) -> None:
    """Change a word that generates several source words, for each that has the new one too."""
    _put(problem, search.trial, number, place - 1)
    for j in range(problem.length):
        if search.trial[OWNERS, j] == place:
            other = _option_for(problem, j, problem.options[number].word)
            if other != NONE:
                _put(problem, search.trial, other, place - 1)
    consider(problem, search)


@inlined
def _translate_with_neighbour(
    problem: GreedyProblem, search: Search, number: int, place: int
) -> None:
    """Change a word, and also insert one beside it or change the next source word's."""
    trial, options, following = search.trial, problem.options, problem.options[number].end
    for inserted in range(problem.first_option[problem.length], len(options)):
        for gap in range(place - 1, place + 2, 2):
            _put(problem, trial, number, place)
            trial[PLACES, gap] = inserted
            consider(problem, search)
    if _stands_alone(problem, search.current, following):
        first, own = problem.first_option[following], search.current[OWNERS, following]
        for other in range(
            first, min(first + COMBINED_OPTIONS, problem.first_option[following + 1])
        ):
            if options[other].kind == WORD:
                _put(problem, trial, number, place)
                joins = options[other].word == options[number].word
                _put(problem, trial, other, place if joins else own)
                consider(problem, search)


@inlined
def _insert_or_remove(problem: GreedyProblem, search: Search, gap: int) -> None:
    """Insert a word of fertility 0 into a gap, or remove or replace such a word after the gap."""
    following = search.current[PLACES, gap + 1]
    removable = following != NONE and problem.options[following].kind == INSERTED
    if removable:
        search.trial[PLACES, gap + 1] = NONE
        consider(problem, search)
    for inserted in range(problem.first_option[problem.length], len(problem.options)):
        for place in range(gap, gap + 1 + removable):
            search.trial[PLACES, place] = inserted
            consider(problem, search)


@inlined
def _swap_segments(problem: GreedyProblem, search: Search, start: int) -> None:
    """Exchange the target words from `start` on with later ones. One segment may be empty."""
    left = search.status[0].places // 2 - start
    for between in range(min(problem.reach + 1, left) if problem.reach else 0):
        # A move across few words is an exchange with those words.
        shortest = 0 if between > LONGEST_SEGMENT else 1
        for first in range(shortest, LONGEST_SEGMENT + 1):
            for second in range(shortest, min(LONGEST_SEGMENT, left - between - first) + 1):
                for place in range(2 * start + 1, 2 * (start + first + between + second), 2):
                    moved = _exchanged(place, start, first, between, second)
                    search.trial[PLACES, moved] = search.current[PLACES, place]
                for j in range(problem.length):
                    place = search.current[OWNERS, j]
                    search.trial[OWNERS, j] = _exchanged(place, start, first, between, second)
                consider(problem, search)


@inlined
def _exchanged(place: int, start: int, first: int, between: int, second: int) -> int:
    """Where a place ends up when two segments of these sizes are exchanged."""
    offset = place // 2 - start
    if offset < 0 or offset >= first + between + second:
        return place
    if offset < first:
        return place + 2 * (between + second)
    return place + 2 * (second - first if offset < first + between else -first - between)
