"""Resolves the files, folders, archives and globs that the user named into corpus inputs."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from pyarrow.fs import FileType

from phrasemill.errors import UserError
from phrasemill.formats import archives, files
from phrasemill.formats.corpus import names, registry
from phrasemill.formats.languages import pick_language


class CorpusInput(NamedTuple):
    """One file with both languages, or a source file and a target file."""

    path: str
    target_path: str | None = None


def paired_inputs(
    sources: Sequence[str], targets: Sequence[str], languages: tuple[str, str] | None
) -> list[CorpusInput]:
    source_files = _side_files(sources, languages[0] if languages else None)
    target_files = _side_files(targets, languages[1] if languages else None)
    if len(source_files) != len(target_files):
        raise UserError(
            f"--source names {len(source_files)} files and --target {len(target_files)}. "
            "Give one target file for each source file."
        )
    return list(map(CorpusInput, source_files, target_files))


def corpus_inputs(
    locations: Sequence[str], languages: tuple[str, str] | None, format_given: bool
) -> tuple[list[CorpusInput], list[str]]:
    """Return the inputs, and the skipped files of folders. `a.de` and `a.en` form one input."""
    inputs: list[CorpusInput] = []
    skipped = []
    for location in locations:
        paths = _expand_existing(location)
        if paths == [location] or format_given:
            inputs += map(CorpusInput, paths)
            continue
        rest = [path for path in paths if not _is_corpus_file(path)]
        recognized = [CorpusInput(path) for path in set(paths).difference(rest)]
        recognized += _pair_by_name(rest, languages or (None if recognized else _opus_pair(rest)))
        if not recognized and files.exists(location) and (len(paths) > 1 or _is_folder(location)):
            raise UserError(
                f"{location} holds no corpus file that can be told by its name. Name the format "
                "with --set input.format=NAME, or the languages of paired files with --langs."
            )
        inputs += sorted(recognized, key=lambda item: item.path) or map(CorpusInput, paths)
        used = {path for corpus_input in inputs for path in corpus_input}
        skipped += [path for path in rest if path not in used]
    return list(dict.fromkeys(inputs)), skipped


def detect_languages(
    inputs: Sequence[CorpusInput], format_name: str | None, encoding: str | None
) -> tuple[str, str] | None:
    """Detect the languages from the first input's file name, or else from its content."""
    path, target_path = inputs[0]
    if target_path is not None:
        source, target = names.language_in_name(path), names.language_in_name(target_path)
        return (source, target) if source and target else None
    in_content = registry.corpus_format(path, format_name, encoding).languages(path, encoding)
    in_name = names.languages_in_name(path)
    if in_name and (
        len(in_content) < 2 or all(pick_language(code, in_content) for code in in_name)
    ):
        return in_name
    if len(in_content) > 2:
        raise UserError(
            f"{path} holds {', '.join(in_content)}. Choose two with --langs SOURCE TARGET."
        )
    return (in_content[0], in_content[1]) if len(in_content) == 2 else None


def _expand_existing(location: str) -> list[str]:
    """List the files of a location, with the members of an archive in its place."""
    if member := archives.split_member(location):
        inside = _members(member[0])
        paths = [path for path in inside if f"{path}/".startswith(f"{location.rstrip('/')}/")]
    else:
        found = names.expand(location)
        unpacked = set(found)
        paths = [
            path
            for file in found
            for path in (_members(file, unpacked) if _is_archive(file, found) else [file])
        ]
    if not paths:
        raise UserError(f"{location}: no such file, or no file in it. Check the path.")
    return paths


def _is_archive(path: str, found: list[str]) -> bool:
    """Go by the suffix or, for a file that was named alone, by the content too."""
    if path.lower().endswith(archives.SUFFIXES):
        return not archives.open_archive(path).is_document()
    unknown = len(found) == 1 and not registry.has_corpus_suffix(path)
    return unknown and archives.is_zip(path) and not archives.open_archive(path).is_document()


def _members(path: str, unpacked: Collection[str] = ()) -> list[str]:
    """List an archive's files, except those that lie beside it among the `unpacked` ones."""
    archive = archives.open_archive(path)
    folders = path.rpartition("/")[0], path.rpartition(".")[0]

    def is_unpacked(name: str) -> bool:
        copies = (f"{folder}/{name}" for folder in folders)
        size = archive.members[name].file_size
        return any(copy in unpacked and files.info(copy).size == size for copy in copies)

    return [f"{path}/{name}" for name in archive.visible_names() if not is_unpacked(name)]


def _is_folder(location: str) -> bool:
    return bool(files.info(location).type == FileType.Directory)


def _is_corpus_file(path: str) -> bool:
    return registry.has_corpus_suffix(path) and not registry.is_other_xml(path)


def _opus_pair(paths: Sequence[str]) -> tuple[str, str] | None:
    """Return the languages of paired files, if all that name their pair name the same one."""
    pairs = set(filter(None, map(names.languages_in_opus_name, paths)))
    return pairs.pop() if len(pairs) == 1 else None


def _side_files(locations: Sequence[str], language: str | None) -> list[str]:
    chosen = []
    for location in locations:
        paths = _expand_existing(location)
        in_language = [path for path in paths if language and _named_for_language(path, language)]
        # Whole names can sort differently: a.de < a.extra.de, but a.extra.fr < a.fr.
        chosen += sorted(in_language or paths, key=names.without_language)
    return chosen


def _pair_by_name(paths: Sequence[str], languages: tuple[str, str] | None) -> list[CorpusInput]:
    if languages is None:
        return []
    sources, targets = (
        {
            names.without_language(path): path
            for path in paths
            if _named_for_language(path, language)
        }
        for language in languages
    )
    return [CorpusInput(path, targets[stem]) for stem, path in sources.items() if stem in targets]


def _named_for_language(path: str, language: str) -> bool:
    return pick_language(language, [names.language_in_name(path) or ""]) is not None
