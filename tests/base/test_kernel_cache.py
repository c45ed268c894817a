import importlib
import sys

import pytest

CALLER = """
import far_away
from core.base.arrays import compiled
from far_away import Pair, scaled

@compiled
def total(pair):
    return scaled(pair.first) + far_away.OFFSET

@compiled
def alone(value):
    return value + 1
"""
CALLEE = """
from collections import namedtuple
from core.base.arrays import compiled

Pair, OFFSET = namedtuple("Pair", "first second"), 100

@compiled
def scaled(value):
    return 2 * value
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Imports the two files afresh. Gives a result, and which kernels had to be compiled."""
    (source := tmp_path / "source").mkdir()
    (source / "caller.py").write_text(CALLER)
    monkeypatch.syspath_prepend(source)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("SHOTCYCLE_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)

    def run(callee=CALLEE):
        (source / "far_away.py").write_text(callee)
        importlib.invalidate_caches()
        caller = importlib.import_module("caller")
        result = caller.total(caller.Pair(first=1, second=5)) + caller.alone(-1)
        del sys.modules["caller"], sys.modules["far_away"]
        return result, {k.__name__ for k in (caller.total, caller.alone) if k.stats.cache_misses}

    return run


def test_a_change_in_another_file_recompiles_the_kernels_that_use_it_and_no_others(run, tmp_path):
    assert run() == (102, {"total", "alone"})
    assert run(f"# A comment.\n{CALLEE}") == (102, set())
    assert run(CALLEE.replace("first second", "second first")) == (102, {"total"})
    assert run(CALLEE.replace("2 * value", "3 * value")) == (103, {"total"})
    assert run(CALLEE.replace("100", "200")) == (202, {"total"})
    (kept,) = tmp_path.rglob("caller.total-*")
    kept.write_bytes(kept.read_bytes()[:100])
    assert run(CALLEE.replace("100", "200")) == (202, {"total"})


def test_kernels_run_where_the_install_and_even_the_cache_cannot_be_written(run, tmp_path):
    # Permissions do not stop root, but a file in a folder's place does.
    (tmp_path / "source" / "__pycache__").touch()
    (tmp_path / "cache").touch()
    assert run() == (102, {"total", "alone"})
    (tmp_path / "cache").unlink()
    run()
    assert run() == (102, set())
