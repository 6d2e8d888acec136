"""Parses the settings that users write: YAML recipes and `KEY=VALUE` assignments."""

import re
from typing import Any

import yaml

from phrasemill.errors import UserError
from phrasemill.formats.text import read_lines

_TAG = "tag:yaml.org,2002:"
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
_BEFORE_VALUE = re.compile(r"^\s*(?:-\s+)?(?:[\w.]+\s*:\s+)?")
_WIDE_SPACES = str.maketrans("\u00a0\u3000", "  ")
_REMEDIES = {
    "'\\t'": "Indent with spaces.",
    "escape": "Put a path with backslashes in single quotes.",
    "twice": "Keep one, or join the two.",
    "": "Write 'name: value', with each setting indented below its section.",
}


class _Loader(yaml.SafeLoader):
    """A YAML loader without surprises: `no` is Norwegian, `010` is not 8, and nothing is a date."""


def _construct_mapping(loader: _Loader, node: yaml.MappingNode) -> dict[Any, Any]:
    """Construct a mapping. A repeated key is an error; PyYAML would silently keep the last."""
    seen = set()
    for key, _ in node.value:
        if isinstance(key, yaml.ScalarNode):
            if key.value in seen:
                raise yaml.MarkedYAMLError(
                    None, None, f"'{key.value}' stands twice", key.start_mark
                )
            seen.add(key.value)
    return loader.construct_mapping(node, deep=True)


_Loader.yaml_implicit_resolvers = {
    first: [pair for pair in resolvers if pair[0].removeprefix(_TAG) in ("float", "null", "merge")]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
_Loader.add_implicit_resolver(f"{_TAG}bool", re.compile("^(?:true|false)$", re.I), list("tTfF"))
_Loader.add_implicit_resolver(
    f"{_TAG}int", re.compile("^[-+]?(?:0|[1-9][0-9_]*)$"), list("-+0123456789")
)
_Loader.add_constructor(f"{_TAG}map", _construct_mapping)


def read_recipe(location: str) -> dict[str, Any]:
    try:
        content = yaml.load("\n".join(map(_normalize_spaces, read_lines(location))), _Loader)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{location}, line {mark.line + 1}" if mark else location
        cause = str(getattr(error, "problem", None) or error)
        remedy = next(remedy for sign, remedy in _REMEDIES.items() if sign in cause)
        raise UserError(f"{place}: not valid YAML: {cause}. {remedy}") from None
    if not isinstance(content, dict | None):
        raise UserError(f"{location}: expected settings, such as 'phrases: {{max_length: 5}}'.")
    return content or {}


def parse_assignment(assignment: str) -> tuple[str, Any]:
    """Split `KEY=VALUE` into the key and the parsed value.

    A number, a keyword, or a value in brackets or quotes is parsed as YAML. Anything else is text.
    """
    name, equals, value = assignment.partition("=")
    if not equals:
        raise UserError(f"--set {assignment}: expected KEY=VALUE, such as phrases.max_length=5.")
    if not re.fullmatch(r""" *([\[{"'].*|[-+]?[\w.][\w.+-]*|~|) *""", value, re.S):
        return name.strip(), value
    try:
        return name.strip(), yaml.load(value, _Loader)
    except (yaml.YAMLError, RecursionError, ValueError):
        return name.strip(), value


def _normalize_spaces(line: str) -> str:
    """Replace control characters, and no-break or wide spaces before a value, by ASCII spaces.

    Text copied from a web page has no-break spaces, and YAML ends a line at U+0085 and U+2028.
    """
    line = _CONTROLS.sub(" ", line)
    return _BEFORE_VALUE.sub(lambda match: match[0].translate(_WIDE_SPACES), line)
