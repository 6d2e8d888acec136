"""Finds the documents of each side, and pairs them by their names without the language codes."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats.compression import without_suffix
from phrasemill.formats.corpus.names import expand, language_in_name
from phrasemill.formats.documents.registry import READERS, UNSUPPORTED, suffix_of
from phrasemill.formats.languages import is_language, pick_language, primary_language

_TOKEN = re.compile(r"[^\W_]+")
_SUBTAG = re.compile(r"[a-z]{2}|hans|hant|latn|cyrl|419", re.I)


class Documents(NamedTuple):
    sources: list[str]
    targets: list[str]
    skipped: list[str]
    """Files in the folders that are not documents, or are in a third language."""


def list_documents(locations: Sequence[str]) -> tuple[list[str], list[str]]:
    """The documents at these locations, and the other files. A file that is named is a document."""
    documents, others = list[str](), list[str]()
    for location in locations:
        if not (paths := expand(location)):
            raise UserError(f"{location}: no such file, or no file in it. Check the path.")
        for path in sorted(paths):
            (documents if path == location or _is_document(path) else others).append(path)
    if not documents:
        raise UserError(
            f"{', '.join(locations)} holds no document. These are read: {', '.join(READERS)}."
        )
    return list(dict.fromkeys(documents)), others


def find_documents(
    sources: Sequence[str], targets: Sequence[str], languages: tuple[str, str]
) -> Documents:
    """List both sides. Where they share a folder, the names say which file belongs to which."""
    (source_files, others), (target_files, more) = list_documents(sources), list_documents(targets)
    shared = set(source_files) & set(target_files)
    named = [{path for path in shared if _is_named_for(path, code)} for code in languages]
    # A name with both codes, such as a.en-de.de, is in the language of its last.
    for path in named[0] & named[1]:
        named[_is_code(_named_language(path) or "", languages[0])].remove(path)
    plain = {path for path in shared - named[0] - named[1] if not _named_language(path)}
    named[bool(named[0]) and not named[1]] |= plain
    sides = [
        _without_other_languages([p for p in paths if p not in shared or p in own], language)
        for paths, own, language in zip((source_files, target_files), named, languages, strict=True)
    ]
    for paths, language in zip(sides, languages, strict=True):
        if not paths:
            raise UserError(
                f"both sides name the same files, and none has '{language}' in its name. Give "
                "--source-documents and --target-documents a folder or a glob each."
            )
    unused = {*source_files, *target_files, *others, *more} - {*sides[0], *sides[1]}
    return Documents(sides[0], sides[1], sorted(unused))


def language_of(paths: Sequence[str]) -> str | None:
    """The language that most of the files' names, or else their folders' names, state."""
    folders = (path.split("/")[-2] for path in paths)
    for codes in (map(_named_language, paths), (name for name in folders if _is_short_code(name))):
        for code, count in Counter(filter(None, codes)).most_common(1):
            if 2 * count > len(paths):
                return code
    return None


def pair_by_name(
    sources: Sequence[str], targets: Sequence[str], languages: tuple[str, str]
) -> dict[str, str]:
    """Pair the paths that end alike, the longest endings first. An ambiguous name is not paired."""
    keys = {path: _key(path, languages) for path in (*sources, *targets)}
    pairs: dict[str, str] = {}
    for depth in range(max(map(len, keys.values()), default=0), 0, -1):
        for with_format in (True, False):
            taken = {*pairs, *pairs.values()}
            groups: dict[tuple, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
            for side, paths in enumerate((sources, targets)):
                for path in paths:
                    if path not in taken and len(keys[path]) >= depth:
                        groups[keys[path][-depth:], with_format and suffix_of(path)][side].append(
                            path
                        )
            pairs |= {s[0]: t[0] for s, t in groups.values() if len(s) == len(t) == 1}
    return pairs


def _key(path: str, languages: tuple[str, ...]) -> tuple[str, ...]:
    """The path's parts in lower case, without the format and these languages' codes or names."""
    parts = []
    for part in _without_format(path).lower().split("/"):
        kept, after_code = [], False
        for token in _TOKEN.findall(part):
            is_code = any(_is_code(token, language) for language in languages)
            if not is_code and not (after_code and _SUBTAG.fullmatch(token)):
                kept.append(token.lstrip("0") or "0")
            after_code = is_code
        parts.append(" ".join(kept))
    return tuple(filter(None, parts))


def _without_format(path: str) -> str:
    name, suffix = without_suffix(path), suffix_of(path)
    if suffix not in (*READERS, *UNSUPPORTED):
        return name
    start = name.lower().rindex(suffix)
    return name[:start] + name[start + len(suffix) :]


def _named_language(path: str) -> str | None:
    return language_in_name(_without_format(path))


@cache
def _is_code(token: str, language: str) -> bool:
    return bool(token) and primary_language(token) == primary_language(language)


def _is_short_code(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z]{2}([-_][A-Za-z]{2,4})?", name)) and is_language(name)


def _is_named_for(path: str, language: str) -> bool:
    code = _named_language(path)
    folders = (name for name in path.split("/")[:-1] if _is_short_code(name))
    return pick_language(language, [code] if code else folders) is not None


def _is_document(path: str) -> bool:
    suffix = suffix_of(path)
    return suffix in (*READERS, *UNSUPPORTED, "") or _is_short_code(suffix[1:])


def _without_other_languages(paths: list[str], language: str) -> list[str]:
    """Of `a.de.md` and `a.fr.md`, keep the one in this language."""

    def stem(path: str) -> tuple[str, ...]:
        return _key(path, (_named_language(path) or language,))

    own = {path for path in paths if pick_language(language, [_named_language(path) or ""])}
    stems = set(map(stem, own))
    return [path for path in paths if path in own or stem(path) not in stems]
