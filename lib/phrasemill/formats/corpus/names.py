"""Expands the globs and folders of input paths, and finds language codes in file names."""

import glob
import re
from fnmatch import fnmatchcase

from pyarrow.fs import FileType

from phrasemill.formats import files
from phrasemill.formats.compression import without_suffix
from phrasemill.formats.languages import is_language, primary_language

_CODE = r"[A-Za-z]{2,3}(?:[-_](?:[A-Z]{2}|[A-Z][a-z]{3}|\d{3}))?"
_ONE_LANGUAGE = re.compile(rf"(?<![^\W_])({_CODE}|zh[-_](?:cn|tw))(?=$|[. )\]])")
_TWO_LANGUAGES = re.compile(rf"(?<![^\W_])(?=({_CODE})[-_2]({_CODE})(?![^\W_]))")
_OPUS_CODE = r"[a-z]{2,3}(?:_[A-Za-z0-9]+)?"
_OPUS_NAME = re.compile(rf"(?:^|\.)({_OPUS_CODE})-({_OPUS_CODE})\.(?:\1|\2)$")
_LAST_SUFFIX = re.compile(r"(?<=\.)(\w+)$")


def expand(location: str) -> list[str]:
    """List the files of a file name, a folder or a glob. A name that exists is not a glob."""
    if files.info(location).type == FileType.Directory:
        return _files_in(location)
    if files.exists(location):
        return [location]
    return [path for match in _glob(location) for path in expand(match)]


def language_in_name(path: str) -> str | None:
    """Return the language in a file name: `de` in `train.de.gz`, `a.de-en.de`, `train_de.txt`."""
    match = _language_match(_base_name(path))
    return match[1] if match else None


def without_language(path: str) -> str:
    """Return the part of the path that paired files share: `train.` for `train.de.gz`."""
    name = _base_name(path)
    match = _language_match(name)
    common = re.sub(r"-(src|ref)\.$", ".", name[: match.start()]) if match else name
    return f"{path.rpartition('/')[0]}/{common}"


def languages_in_name(path: str) -> tuple[str, str] | None:
    """Return the language pair in a file name: `de` and `en` in `news.de-en.tsv`."""
    for source, target in reversed(_TWO_LANGUAGES.findall(_base_name(path))):
        if (
            is_language(source)
            and is_language(target)
            and primary_language(source) != primary_language(target)
        ):
            return source, target
    return None


def languages_in_opus_name(path: str) -> tuple[str, str] | None:
    """Return the language pair of one side in OPUS's naming: `Books.en-pt_br.pt_br`."""
    match = _OPUS_NAME.search(_base_name(path))
    return (match[1], match[2]) if match else None


def _language_match(name: str) -> re.Match[str] | None:
    if _OPUS_NAME.search(name):
        return _LAST_SUFFIX.search(name)
    for match in reversed(list(_ONE_LANGUAGE.finditer(name))):
        if is_language(match[1]) or re.fullmatch(r"\.[a-z]{2}", name[match.start() - 1 :]):
            return None if match[1] == "md" else match
    return None


def _base_name(path: str) -> str:
    return without_suffix(path.rpartition("/")[2])


def _files_in(folder: str) -> list[str]:
    """List files recursively, except hidden ones, markers such as `_SUCCESS`, and workspaces."""
    entries = files.listing(folder)
    if {f"{folder}/settings.json", f"{folder}/_manifests", f"{folder}/_staging"} & entries.keys():
        return []
    visible = {
        path: entry
        for path, entry in entries.items()
        if not entry.base_name.startswith((".", "_", "~$"))
    }
    return [
        file
        for path, entry in visible.items()
        for file in ([path] if entry.is_file else _files_in(path))
    ]


def _glob(pattern: str) -> list[str]:
    """Expand a glob. The longest leading folder that exists is literal, even if it has brackets."""
    if not glob.has_magic(pattern):
        return []
    folder, _, rest = pattern.rpartition("/")
    while glob.has_magic(folder) and not files.exists(folder):
        folder, _, parent = folder.rpartition("/")
        rest = f"{parent}/{rest}"
    return list(dict.fromkeys(_walk(folder, rest.split("/"))))


def _walk(folder: str, patterns: list[str]) -> list[str]:
    first, *rest = patterns
    paths = _walk(folder, rest) if first == "**" and rest else []
    for path, entry in files.listing(folder).items():
        if entry.base_name.startswith(".") or not fnmatchcase(entry.base_name, first):
            continue
        if not rest:
            paths.append(path)
        elif not entry.is_file:
            paths += _walk(path, patterns if first == "**" else rest)
    return paths
