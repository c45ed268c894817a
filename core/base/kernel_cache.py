"""Keeps numba's machine code on disk, under a digest of everything that went into it.

numba's own cache watches only the file of the function, so it goes stale when a callee or a
constant in another file changes. It also refuses to import where no folder can be written.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from core.base.files import can_write_into, published
from core.base.machine import cache_folder

_DIGEST_CHARACTERS = 16
_TOOLS = (sys.implementation.cache_tag, numba.__version__, np.__version__)


def kernel_folders(source: Path) -> list[Path]:
    """Where the kernels of a source file are looked for. The first that can be written gets new
    ones."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return [Path(chosen) if chosen else source.parent / "__pycache__", cache_folder() / "kernels"]


class KernelCache(NullCache):
    """The cache of one numba dispatcher: a file for each signature and kind of processor."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher, function = dispatcher, dispatcher.py_func
        self._source = Path(function.__code__.co_filename)
        self._name = f"{function.__module__}.{function.__qualname__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._file_name(sig, target_context.codegen())
        for folder in kernel_folders(self._source):
            # Whatever is wrong with a file, the kernel is compiled again and replaces it.
            with suppress(Exception):
                parts = pickle.loads((folder / name).read_bytes())
                return CompileResult._rebuild(target_context, *parts)  # type: ignore[no-untyped-call]
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:
            return  # It holds addresses of this process.
        for folder in filter(can_write_into, kernel_folders(self._source)):
            with suppress(OSError):
                with published(folder / self._file_name(sig, cres.codegen)) as draft:
                    draft.write_bytes(dumps(cres._reduce()))  # type: ignore[no-untyped-call]
                for path in folder.glob(f"{self._name}-*.kernel"):
                    if not path.name.startswith(f"{self._name}-{self._code_digest}-"):
                        path.unlink(missing_ok=True)
                return

    @cached_property
    def _code_digest(self) -> str:
        """Taken at the first call, when the names that the function uses are all defined."""
        return _digest(list(_ingredients(self._dispatcher, set())))

    def _file_name(self, signature: Any, codegen: Any) -> str:
        variant = _digest([_TOOLS, codegen.magic_tuple(), list(map(_layout, signature))])
        return f"{self._name}-{self._code_digest}-{variant}.kernel"


def _digest(parts: list[Any]) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:_DIGEST_CHARACTERS]


def _layout(kind: Any) -> tuple[Any, ...]:
    """A numba type's name leaves out the order of a named tuple's fields."""
    return str(kind), getattr(kind, "fields", ()), list(map(_layout, getattr(kind, "types", ())))


def _ingredients(value: Any, seen: set[int]) -> Iterator[Any]:
    """What numba builds into machine code that uses this value, as plain data."""
    if isinstance(function := getattr(value, "py_func", None), FunctionType):
        yield function.__qualname__, sorted(value.targetoptions.items())
        if id(value) not in seen:
            seen.add(id(value))
            cells = [cell.cell_contents for cell in function.__closure__ or ()]
            for part in (function.__code__, function.__defaults__, cells, _globals_used(function)):
                yield from _ingredients(part, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _ingredients(value.co_consts, seen)
    elif isinstance(value, np.ndarray):
        yield value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).digest()
    elif isinstance(value, tuple | list):
        yield len(value), getattr(value, "_fields", ())
        for member in value:
            yield from _ingredients(member, seen)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, int | float | complex | str | bytes | np.generic | None):
        yield value
    else:
        yield getattr(value, "__name__", type(value).__name__), getattr(value, "_fields", ())


def _globals_used(function: FunctionType) -> list[Any]:
    """With those that it reaches through a module, as in `court.BASELINE`."""
    names = _names(function.__code__)
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    modules = [value for value in used if isinstance(value, ModuleType)]
    for module in modules:
        # A library's submodules appear as they are imported, and its version stands for them all.
        if module.__name__.partition(".")[0] not in ("numpy", "numba"):
            members = [vars(module)[name] for name in names if name in vars(module)]
            modules += [m for m in members if isinstance(m, ModuleType) and m not in modules]
            used += members
    return used


def _names(code: CodeType) -> list[str]:
    nested = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in nested for name in _names(each))]
