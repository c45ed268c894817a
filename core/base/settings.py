"""Reads TOML into checked, frozen settings, and words what is wrong with a document."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

import profiles
from core.base.mending import TOML_TEXT, mended_toml
from core.base.names import name_id
from core.base.text import read_text
from core.errors import InputError

SHIPPED = Path(profiles.__file__).parent
MAX_TOML_BYTES = 2**20
MAX_TOML_DEPTH = 20
_NESTING = re.compile(rf"{TOML_TEXT}|[][{{}}.=,\n]")
_PLAINER = {
    "extra_forbidden": "there is no such field",
    "tuple_type": "it takes a list in square brackets, not a single value",
    **dict.fromkeys(("dict_type", "model_type"), "it takes a table of fields, not a value"),
}
"""In place of the validator's words, by its name for the fault."""
Values: TypeAlias = dict[str, Any]
"""A document's values by dotted key, such as 'serve.first.speed_kmh'."""


class Settings(BaseModel):
    """The base of documents that are read from files: frozen, with no unknown keys and no NaN."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


_Model = TypeVar("_Model", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    """With its keys in lower case."""
    text = read_text(path, MAX_TOML_BYTES)
    _require_shallow(path, text)
    try:
        return _lower_keys(path, _parsed(path, text))
    except ValueError as error:
        raise InputError(f"{path} has a number that is too long.", "Correct it.") from error


def _parsed(path: Path, text: str) -> dict[str, Any]:
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(text)
    _require_shallow(path, mended := mended_toml(text))
    try:
        return tomllib.loads(mended)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        raise InputError(
            f"{path} is not valid TOML: {error}.",
            f"Correct {line[:60]!r}." if line else "Correct that place.",
        ) from error


def _require_shallow(path: Path, text: str) -> None:
    """Before it is parsed, since the parser recurses."""
    depth = dots = 0
    for found in _NESTING.finditer(text):
        mark = found[0]
        depth += (mark in "[{") - (mark in "]}")
        dots = 0 if mark in "=,\n" else dots + (mark == ".")
        if depth + dots > MAX_TOML_DEPTH:
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(
                f"{path}, line {line} nests lists or tables beyond the limit of "
                f"{MAX_TOML_DEPTH} levels.",
                "Check its brackets and its dotted keys.",
            )


def toml_files(*folders: Path) -> dict[str, Path]:
    """By the id of their names. A later folder's file takes the place of an earlier one's."""
    return {
        name_id(path.stem): path
        for folder in folders
        if folder.is_dir()
        for path in sorted(folder.iterdir())
        if path.suffix.lower() == ".toml" and not path.name.startswith(".")
    }


def _lower_keys(path: Path, table: dict[str, Any]) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if (name := key.strip().lower()) in lowered:
            raise InputError(f"{path} gives {name} twice, in different letter case.", "Keep one.")
        lowered[name] = _lower_keys(path, value) if isinstance(value, dict) else value
    return lowered


def flattened(table: dict[str, Any]) -> Values:
    values: Values = {}
    for key, value in table.items():
        if isinstance(value, dict):
            values |= {f"{key}.{inner}": each for inner, each in flattened(value).items()}
        else:
            values[key] = value
    return values


def nested(values: Values) -> dict[str, Any]:
    """The tables that dotted keys describe. Of a value and a table with one name, the later
    stays."""
    root: dict[str, Any] = {}
    for key, value in values.items():
        *path, last = key.split(".")
        table = root
        for part in path:
            if not isinstance(table.get(part), dict):
                table[part] = {}
            table = table[part]
        table[last] = value
    return root


def checked(model: type[_Model], values: Any, origin: str | Path) -> _Model:
    """Validate a parsed document; an error names the first wrong field."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in first["loc"])
        problem = _PLAINER.get(first["type"], first["msg"].removeprefix("Value error, "))
        where = f"{origin}, {place.lstrip('.')}" if place else origin
        raise InputError(f"{where}: {problem}.", "Correct that field.") from error


def shipped(model: type[_Model], name: str) -> _Model:
    """One of the files in profiles/."""
    return checked(model, read_toml(SHIPPED / name), SHIPPED / name)
