"""Reads numbers as spreadsheets and people write them."""

import math
import re
import unicodedata

_MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2013\u2012\u2010", "-"))
_LEADING = re.compile(r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?")
_NEGATIVE = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2})([.,' \u2019])(\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[-+]?(?:0([.,])\d+|\d+([.,])(?:\d\d?|\d{4,}))")
_LONGEST = 400
"""Characters, which is more than any number has."""


def number_in(text: str, *, leading: bool = False) -> float:
    """NaN if the text is not a finite number or, with `leading`, does not start with one. A single
    point or comma is the decimal mark."""
    try:
        value = float(text) if "_" not in text else math.nan
    except ValueError:
        plain = _plain(text[:_LONGEST])
        found = _LEADING.match(plain) if leading else _LEADING.fullmatch(plain)
        value = float(found[0]) if found else math.nan
    return value if math.isfinite(value) else math.nan


def doubtful_mark(text: str) -> str:
    """The mark in 1,000 or 1.290, which could as well group thousands; else empty."""
    found = _TWO_WAYS.fullmatch(text)
    return found[1] if found else ""


def decimal_mark(text: str) -> str:
    """The mark in 0.950 or 51,6, which can only be a decimal one; else empty."""
    found = _DECIMAL.fullmatch(text)
    return found[1] or found[2] if found else ""


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).strip().removeprefix("'")
    if negative := _NEGATIVE.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    grouped = _GROUPED.fullmatch(text)
    if grouped and not doubtful_mark(text):
        return f"{grouped[1]}{grouped[3].replace(grouped[2], '')}.{grouped[4] or 0}"
    return text.replace(",", ".")
