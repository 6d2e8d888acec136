"""What a release offered stays. Each `*.json` here is one release's record: never edit it."""

import json
import pkgutil
from pathlib import Path

import pytest

import phrasemill
from public_surface import describe

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


def breaks(released, present):
    """What has gone, and what is newly required."""
    found = []
    for kind, group in released.items():
        for name, entries in group.items():
            if (now := present[kind].get(name)) is None:
                found.append(f"{kind}: {name} is gone")
                continue
            for entry in dict.fromkeys([*entries, *now]):
                changed = entry not in (entries if entry.startswith("required") else now)
                found += [f"{kind}: {name}: {entry}"] if changed else []
    return found


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_that_was_released_has_gone(release):
    assert breaks(json.loads(release.read_text("utf-8")), describe()) == []


def test_losses_and_new_requirements_are_breaks_and_additions_are_not():
    released = {"commands": {"a": ["--x", "--y", "required: --y"], "b": []}}
    assert breaks(released, {"commands": {"a": ["--x", "--y", "--z"], "b": [], "c": []}}) == []
    assert breaks(released, {"commands": {"a": ["--y", "--z", "required: --z"]}}) == [
        "commands: a: --x",
        "commands: a: required: --z",
        "commands: b is gone",
    ]


def test_no_subpackage_hides_a_public_name():
    modules = {module.name for module in pkgutil.iter_modules(phrasemill.__path__)}
    assert modules & set(phrasemill.__all__) == set()
