"""Projects a tree onto a different tokenisation of the same sentence."""

import html
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from phrasemill.syntax.schemes import ROOT
from phrasemill.syntax.tree import NO_HEAD, Constituent, Tree
from phrasemill.text.normalize import normalizer
from phrasemill.text.scripts import SPACE

_MIN_SIMILARITY = 0.8
_MAX_COMPARED_CHARACTERS = 5_000


def split_tree(tree: Tree, tokens: Sequence[str], origins: Sequence[int]) -> Tree:
    """Split words: token i is a piece of word `origins[i]`. The last piece heads the others."""
    last = {word: token for token, word in enumerate(origins)}
    return _project(tree, tokens, [last[word] for word in range(len(tree))], origins)


def merge_tree(tree: Tree, tokens: Sequence[str], sizes: Sequence[int]) -> Tree:
    """Merge words: token i stands for the next `sizes[i]` words, as `zum` does for `zu dem`."""
    if len(tokens) == len(tree):
        return replace(tree, tokens=list(tokens))
    token_of_word = [token for token, size in enumerate(sizes) for _ in range(size)]
    return _project(tree, tokens, token_of_word, ())


def fit_tree(tree: Tree, tokens: Sequence[str]) -> Tree | None:
    """Project the tree onto the tokens by aligning characters; None if the sentences differ."""
    if tree.tokens == list(tokens):
        return tree
    (old, char_words), (new, char_tokens) = (
        _normalized_characters(tree.tokens),
        _normalized_characters(tokens),
    )
    if old == new:
        blocks = [(0, 0, len(old))]
    elif max(len(old), len(new)) > _MAX_COMPARED_CHARACTERS:
        return None
    else:
        matcher = SequenceMatcher(None, old, new, autojunk=False)
        if matcher.quick_ratio() < _MIN_SIMILARITY or matcher.ratio() < _MIN_SIMILARITY:
            return None
        blocks = list(matcher.get_matching_blocks())
    overlap = Counter(
        (char_words[a + k], char_tokens[b + k]) for a, b, size in blocks for k in range(size)
    )
    if not overlap:
        return None
    # A word maps to its last piece that starts with a letter or digit: `term` in `long - term`, but
    # `John` in `John 's`.
    ranked = sorted(overlap, key=lambda pair: (tokens[pair[1]][:1].isalnum(), pair[1]))
    token_of_word = dict(ranked)
    word_of_token = {token: word for word, token in sorted(overlap, key=overlap.__getitem__)}
    return _project(
        tree,
        tokens,
        _forward_fill(token_of_word, len(tree)),
        _forward_fill(word_of_token, len(tokens)),
    )


def _normalized_characters(tokens: Sequence[str]) -> tuple[str, list[int]]:
    """Return the normalised, case-folded text without spaces, and each character's token."""
    plain = []
    normalize, unify_widths = (normalizer("und", cjk, for_moses=True) for cjk in (False, True))
    for token in tokens:
        token = '"' if token in ("``", "''") else html.unescape(token).replace("`", "'")
        token = token.replace(SPACE, " ")
        plain.append("".join(unify_widths(normalize(token)).casefold().split()))
    return "".join(plain), [position for position, token in enumerate(plain) for _ in token]


def _forward_fill(matches: dict[int, int], size: int) -> list[int]:
    """Give each unmatched position the match of the position before it."""
    filled = [matches[min(matches)]]
    for position in range(size):
        filled.append(matches.get(position, filled[-1]))
    return filled[1:]


def _project(
    tree: Tree, tokens: Sequence[str], token_of_word: list[int], word_of_token: Sequence[int]
) -> Tree:
    """Build the tree over the new tokens.

    Word w maps to token `token_of_word[w]`. A token to which no word maps is a piece of word
    `word_of_token[token]`. If several words map to one token, it keeps the arc of the word nearest
    to the root, so no cycle can arise.
    """
    depths = [0] * len(tree)
    for word in tree.top_down:
        depths[word] = 0 if tree.heads[word] == NO_HEAD else depths[tree.heads[word]] + 1
    words_of_token: list[list[int]] = [[] for _ in tokens]
    for word, token in enumerate(token_of_word):
        words_of_token[token].append(word)
    new = Tree(list(tokens), [], [], [], [], [], [], tree.scheme)
    main_words = []
    for token, words in enumerate(words_of_token):
        word = (
            min(words, key=lambda w: (depths[w], tree.pos[w] == "PUNCT"))
            if words
            else word_of_token[token]
        )
        main_words.append(word)
        tag, pos, lemma = tree.tags[word], tree.pos[word], tree.lemmas[word]
        if words:
            head = NO_HEAD if tree.heads[word] == NO_HEAD else token_of_word[tree.heads[word]]
            label = ROOT if head == NO_HEAD else tree.labels[word]
            if len(words) == 2 and [tree.tags[w] for w in words] == ["APPR", "ART"]:
                tag = "APPRART"
        elif any(map(str.isalnum, tokens[token])):
            head, label, lemma = token_of_word[word], tree.scheme.compound, ""
        else:
            head, label, lemma = token_of_word[word], tree.scheme.punctuation, ""
            tag, pos = "", "PUNCT"
        new.tags.append(tag)
        new.pos.append(pos)
        new.lemmas.append(lemma)
        new.morphology.append(_merge_features([tree.morphology[w] for w in (*words, word)]))
        new.heads.append(head)
        new.labels.append(label)
    new.constituents = _project_constituents(tree, main_words, token_of_word, new.heads)
    return new


def _merge_features(bundles: list[str]) -> str:
    """Merge morphological feature bundles. A later bundle overrides an earlier one."""
    if len(set(bundles)) == 1:
        return bundles[0]
    named = {
        feature.partition("=")[0]: feature for bundle in bundles for feature in bundle.split("|")
    }
    return "|".join(named[name] for name in sorted(named, key=str.lower) if name)


def _project_constituents(
    tree: Tree, main_words: list[int], token_of_word: list[int], heads: list[int]
) -> list[Constituent]:
    """Project the constituents. A token belongs to those that contained its main word."""
    phrases = []
    for label, start, end, head in tree.constituents:
        if inside := [token for token, word in enumerate(main_words) if start <= word < end]:
            roots = [token for token in inside if heads[token] not in inside]
            root = token_of_word[head] if token_of_word[head] in inside else roots[0]
            phrases.append(Constituent(label, inside[0], inside[-1] + 1, root))
    return phrases
