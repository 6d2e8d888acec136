import re
from pathlib import Path

import pytest

from phrasemill.cli import _main, analyze, query

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/*.md")])


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", prose):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


def test_every_page_is_listed():
    for index, folder in (("README.md", "docs"), ("docs/measurements.md", "docs/measurements")):
        text = (ROOT / index).read_text("utf-8")
        assert [page.name for page in ROOT.glob(f"{folder}/*.md") if page.name not in text] == []


@pytest.mark.parametrize("group", ["", "query", "analyze"])
def test_every_command_is_listed(group):
    manual = (ROOT / "docs/commands.md").read_text("utf-8")
    for name in {"": _main, "query": query, "analyze": analyze}[group].COMMANDS:
        assert re.search(rf"`({group} )?(W )?{name}\b", manual), name
