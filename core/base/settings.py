"""Reads TOML into checked, frozen settings, and words what is wrong with a document."""

import tomllib
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

import profiles
from core.base.names import name_id
from core.base.text import read_text
from core.errors import InputError

SHIPPED = Path(profiles.__file__).parent
Values: TypeAlias = dict[str, Any]
"""A document's values by dotted key, such as 'serve.first.speed_kmh'."""


class Settings(BaseModel):
    """The base of documents that are read from files: frozen, with no unknown keys and no NaN."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


_Model = TypeVar("_Model", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return _lower_keys(tomllib.loads(read_text(path)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.", "Correct that place.") from error


def toml_files(*folders: Path) -> dict[str, Path]:
    """By the id of their names. A later folder's file takes the place of an earlier one's."""
    return {
        name_id(path.stem): path
        for folder in folders
        if folder.is_dir()
        for path in sorted(folder.iterdir())
        if path.suffix.lower() == ".toml" and not path.name.startswith(".")
    }


def _lower_keys(table: dict[str, Any]) -> dict[str, Any]:
    return {
        key.strip().lower(): _lower_keys(value) if isinstance(value, dict) else value
        for key, value in table.items()
    }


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
        problem = first["msg"].removeprefix("Value error, ")
        if first["type"] == "extra_forbidden":
            problem = "there is no such field"
        where = f"{origin}, {place.lstrip('.')}" if place else origin
        raise InputError(f"{where}: {problem}.", "Correct that field.") from error


def shipped(model: type[_Model], name: str) -> _Model:
    """One of the files in profiles/."""
    return checked(model, read_toml(SHIPPED / name), SHIPPED / name)
