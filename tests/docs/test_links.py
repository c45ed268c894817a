"""What the docs point to exists: pages, anchors, pictures, source files and make targets."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TOPICS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *TOPICS]
SOURCE_FOLDERS = "app|core|farm|profiles|tests|docs|\\.ci|\\.github"

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@every_page
def test_links_and_their_anchors_exist(page):
    links = re.findall(r"\]\((?!https?://)([^)\s]+)\)", prose(page))
    assert [link for link in links if not leads_somewhere(link, page)] == []


@every_page
def test_source_paths_exist(page):
    """Capitals mark a placeholder, as in `app/tui/NAME.py`, and stand for any name."""
    paths = re.findall(rf"`((?:{SOURCE_FOLDERS})/[\w./*-]*)`", page.read_text())
    patterns = {path: re.sub(r"[A-Z]{2,}", "*", path).rstrip("/") for path in paths}
    assert [path for path, pattern in patterns.items() if not any(ROOT.glob(pattern))] == []


@every_page
def test_make_targets_exist(page):
    targets = re.findall(r"^([\w-]+):(?!=)", (ROOT / "Makefile").read_text(), re.MULTILINE)
    named = re.findall(r"(?:`|^    )make ([a-z][\w-]*)", page.read_text(), re.MULTILINE)
    assert set(named) <= set(targets)


def test_the_docs_that_the_code_names_exist():
    sources = [
        path
        for folder in ("app", "core", "farm", "profiles", "tests")
        for kind in ("*.py", "*.toml")
        for path in (ROOT / folder).rglob(kind)
    ]
    named = {name for path in sources for name in re.findall(r"docs/\w+\.md", path.read_text())}
    assert named and [name for name in named if not (ROOT / name).exists()] == []


def test_the_readme_s_table_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    listed = re.findall(r"^\| \[[^\]]+\]\(docs/([\w-]+\.md)\)", readme, re.MULTILINE)
    assert sorted(listed) == [page.name for page in TOPICS]
