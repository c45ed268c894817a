"""Checks a call's arguments against their annotations, as Typer does for the commands."""

import inspect
import reprlib
from collections.abc import Callable
from functools import wraps
from typing import Annotated, ParamSpec, TypeAlias, TypeVar

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from core.errors import InputError

Positive: TypeAlias = Annotated[int, Field(ge=1)]
Seed: TypeAlias = Annotated[int, Field(ge=0, lt=2**63)]

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_CONFIG = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)


def checked_arguments(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """A wrong argument raises an InputError that names it. Others arrive in their annotated type,
    so a list or a NumPy array may stand for a tuple."""
    signature = inspect.signature(function)
    # Inside a tuple, because pydantic takes no config for a model on its own.
    adapters = {
        name: TypeAdapter(tuple[parameter.annotation], config=_CONFIG)  # type: ignore[name-defined]
        for name, parameter in signature.parameters.items()
    }

    @wraps(function)
    def call(*args: _Parameters.args, **kwargs: _Parameters.kwargs) -> _Result:
        given = signature.bind(*args, **kwargs)
        for name, value in given.arguments.items():
            try:
                (given.arguments[name],) = adapters[name].validate_python((value,))
            except ValidationError as error:
                raise InputError(
                    f"{function.__name__}() cannot take {name}={reprlib.repr(value)}.",
                    f"{error.errors()[0]['msg']}.",
                ) from None
        return function(*given.args, **given.kwargs)

    return call
