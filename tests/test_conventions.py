"""The conventions of CONTRIBUTING.md that ruff, mypy and import-linter do not hold."""

import ast
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LONGEST_FILE_LINES = 400


@pytest.fixture(scope="module")
def sources():
    paths = (path for name in ("app", "core", "farm") for path in (ROOT / name).rglob("*.py"))
    return {str(path.relative_to(ROOT)): path.read_text(encoding="utf-8") for path in paths}


@pytest.fixture(scope="module")
def classes(sources):
    found = [
        (path, node)
        for path, text in sources.items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.ClassDef)
    ]
    assert "Point" in [node.name for _, node in found]
    return found


def test_no_class_name_is_defined_twice(classes):
    places = defaultdict(list)
    for path, node in classes:
        places[node.name].append(path)
    assert {name: paths for name, paths in places.items() if len(paths) > 1} == {}


def test_every_public_class_has_a_docstring(classes):
    bare = [(path, node.name) for path, node in classes if not ast.get_docstring(node)]
    assert [(path, name) for path, name in bare if not name.startswith("_")] == []


def test_no_source_file_is_too_long(sources):
    assert [path for path, text in sources.items() if text.count("\n") >= LONGEST_FILE_LINES] == []
