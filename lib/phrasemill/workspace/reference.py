"""Generates `schemas/*.json` and the reference pages of tables and settings (`make schemas`)."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from phrasemill.workspace.settings import Settings, flattened
from phrasemill.workspace.tables import all_tables

_GENERATED = "<!-- Written by `make schemas` from the definitions in the package. -->\n"

_TABLES_INTRODUCTION = """# Tables

Each table is a folder of Parquet files in the [workspace](workspace.md), and its contract is in
`schemas/`. Tokens and phrases are one string, joined by single spaces. Links are one list of
zero-based positions: source, target, source, target.
"""

_SETTINGS_INTRODUCTION = """# Settings

Give settings to `phrasemill build` in YAML recipes (`--config`, see `conf/`) or one by one
(`--set phrases.max_length=5`). The workspace remembers them. Recipes apply first, then options such
as `--source`, then `--set`. Values are YAML: `[a, b]` is a list and `null` unsets. Relative paths
start from the working folder.
"""


def generated_files() -> dict[str, str]:
    """The content of each generated file, by its path in the checkout."""
    contracts = {
        f"schemas/{name}.json": json.dumps(table.contract(), indent=2, ensure_ascii=False) + "\n"
        for name, table in all_tables().items()
    }
    return contracts | {"docs/tables.md": _tables_page(), "docs/settings.md": _settings_page()}


def _tables_page() -> str:
    lines = [_GENERATED + _TABLES_INTRODUCTION]
    first_with_columns: dict[Any, str] = {}
    for name, table in all_tables().items():
        order = f" Sorted by {', '.join(table.sorted_by)}." if table.sorted_by else ""
        lines += [f"## {name}", "", table.description + order, ""]
        same_columns = first_with_columns.setdefault(table.columns, name)
        if same_columns != name:
            lines += [f"The columns are those of [`{same_columns}`](#{same_columns}).", ""]
            continue
        lines += [_row("column", "type", "content"), _row("---", "---", "---")]
        for column in table.contract()["columns"]:
            lines.append(_row(f"`{column['name']}`", f"`{column['type']}`", column["description"]))
        lines.append("")
    return "\n".join(lines)


def _settings_page() -> str:
    lines = [_GENERATED + _SETTINGS_INTRODUCTION]
    settings = Settings()
    defaults = flattened(settings)
    for section in Settings.model_fields:
        lines += [f"## {section}", "", _row("setting", "default", "meaning"), _row(*["---"] * 3)]
        for name, meaning in _descriptions(getattr(settings, section), section):
            default = json.dumps(defaults[name], ensure_ascii=False)
            lines.append(_row(f"`{name}`", f"`{default}`", meaning))
        lines.append("")
    return "\n".join(lines)


def _descriptions(section: BaseModel, prefix: str) -> Iterator[tuple[str, str]]:
    """Each setting's dotted name and description."""
    for name, field in type(section).model_fields.items():
        if isinstance(value := getattr(section, name), BaseModel):
            yield from _descriptions(value, f"{prefix}.{name}")
        else:
            yield f"{prefix}.{name}", field.description or ""


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


if __name__ == "__main__":
    root = Path(sys.argv[1])
    for outdated in root.glob("schemas/*.json"):
        outdated.unlink()
    for path, content in generated_files().items():
        (root / path).write_text(content, encoding="utf-8")
