"""Reads TOML into checked, frozen settings, and words what is wrong with a document."""

import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

import profiles
from core.errors import InputError
from core.text import read_text

SHIPPED = Path(profiles.__file__).parent


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


_Model = TypeVar("_Model", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.", "Correct that place.") from error


def checked(model: type[_Model], values: Any, origin: str | Path) -> _Model:
    """Validate a parsed document; an error names the first wrong field."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in first["loc"])
        problem = first["msg"].removeprefix("Value error, ")
        where = f"{origin}, {place.lstrip('.')}" if place else origin
        raise InputError(f"{where}: {problem}.", "Correct that field.") from error


def shipped(model: type[_Model], name: str) -> _Model:
    """One of the files in profiles/."""
    return checked(model, read_toml(SHIPPED / name), SHIPPED / name)
