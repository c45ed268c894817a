import re
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace

from core.base import extras

ROOT = Path(__file__).parents[2]


def test_the_command_for_an_extra_names_its_packages_and_this_python(monkeypatch):
    from_checkout = shlex.split(extras.install_command("learn"))
    assert from_checkout[:4] == [sys.executable, "-m", "pip", "install"]
    assert [re.match(r"\w+", word)[0] for word in from_checkout[4:]] == ["safetensors", "torch"]

    # A wheel that uv installed: no pyproject.toml, and no pip.
    requires = ["av>=18", "torch<3,>=2.6; extra == 'learn'", "ruff; extra == 'dev'"]
    monkeypatch.setattr(extras, "__file__", "/site-packages/core/base/extras.py")
    monkeypatch.setattr(extras, "distribution", lambda _: SimpleNamespace(requires=requires))
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    expected = ["uv", "pip", "install", "--python", sys.executable, "torch<3,>=2.6"]
    assert shlex.split(extras.install_command("learn")) == expected


def test_nothing_tells_a_user_to_install_our_name_from_the_index():
    asks_the_index = re.compile(r"install +['\"]?shotcycle(?![\w\[\],]* @|-)")
    assert asks_the_index.search("pip install " + "'shotcycle[learn]'")
    folders = {"app": "*.py", "core": "*.py", "farm": "*.py", "docs": "*.md"}
    files = [path for name, kind in folders.items() for path in (ROOT / name).rglob(kind)]
    texts = {path: path.read_text(encoding="utf-8") for path in [*files, *ROOT.glob("*.md")]}
    assert [path for path, text in texts.items() if asks_the_index.search(text)] == []
