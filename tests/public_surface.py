"""All that programs may rely on, as plain data. As a program, this prints it for a new release."""

import dataclasses
import inspect
import json
from enum import EnumType
from typing import Literal, get_args, get_origin

import typer
from pydantic import BaseModel

import phrasemill
from phrasemill.api.align import Alignment
from phrasemill.api.status import TableStatus
from phrasemill.cli._main import application, run_job
from phrasemill.exports.registry import EXPORTS
from phrasemill.metrics.evaluation import Score
from phrasemill.translate.translator import Translation
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables import all_tables


def describe():
    return {
        "commands": dict(_commands(typer.main.get_command(application()), "phrasemill")),
        "exports": {name: list(export.formats) for name, export in EXPORTS.items()},
        "functions": {name: _parameters(function) for name, function in _functions()},
        "names": {name: [] for name in phrasemill.__all__},
        "results": {
            each.__name__: _fields(each) for each in (Alignment, Score, TableStatus, Translation)
        },
        "settings": dict(_settings(Settings, "")),
        "tables": {
            name: [f"{column['name']}: {column['type']}" for column in table.contract()["columns"]]
            for name, table in all_tables().items()
        },
    }


def _commands(command, name):
    """Each option's spellings with their choices, and each argument's position."""
    entries, arguments = [], 0
    annotations = getattr(command.callback, "__annotations__", {})
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            spellings, arguments = [f"argument {arguments + 1}"], arguments + 1
        else:
            spellings = [*parameter.opts, *parameter.secondary_opts]
        choices = _choices(annotations.get(parameter.name))
        entries += [*spellings, *(f"{spellings[0]} {choice}" for choice in choices)]
        entries += [f"required: {spellings[0]}"] if parameter.required else []
    yield name, entries
    for subname, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(subcommand, f"{name} {subname}")


def _functions():
    yield "cli._main.run_job", run_job
    for name in phrasemill.__all__:
        value = getattr(phrasemill, name)
        if not inspect.isclass(value):
            yield name, value
            continue
        for method, function in inspect.getmembers(value, inspect.isfunction):
            if method == "__init__" or not method.startswith("_"):
                yield f"{name}.{method}", function


def _parameters(function):
    entries = []
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            entries.append(each.kind.description)
            continue
        entries.append(each.name)
        if each.kind is not each.KEYWORD_ONLY:
            entries.append(f"{each.name} at {position}")
        required = each.default is each.empty
        entries.append(f"required: {each.name}" if required else f"{each.name}={each.default!r}")
    return entries


def _fields(result):
    """A named tuple can be unpacked, so its length is part of it."""
    if dataclasses.is_dataclass(result):
        return [field.name for field in dataclasses.fields(result)]
    return [", ".join(result._fields)]


def _settings(section, prefix):
    for name, field in section.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from _settings(type(field.default), f"{prefix}{name}.")
        else:
            yield prefix + name, _choices(field.annotation)


def _choices(annotation):
    if isinstance(annotation, EnumType):
        return [member.value for member in annotation]
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


if __name__ == "__main__":
    groups = (
        f" {json.dumps(kind)}: {{\n"
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in group.items())
        + "\n }"
        for kind, group in describe().items()
    )
    print("{\n" + ",\n".join(groups) + "\n}")
