"""Mends JSON and TOML that was typed by hand or pasted, where it can mean only one thing.

Every line keeps its number, so that an error that remains still names the right place.
"""

import re

from core.base.numerals import doubtful_mark

_FENCE = re.compile(r"^[ \t]*```\w*[ \t]*$", re.MULTILINE)
_ODD_SPACE = "[\u00a0\u2000-\u200b\u202f\u3000]"
_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_CURLED = '[\u201c\u201d\u201e][^\u201c\u201d\u201e"\n]*+[\u201c\u201d]'
_JSON = re.compile(
    rf"(?P<keep>{_STRING})|(?P<curled>{_CURLED})"
    rf"|(?P<blank>//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|{_ODD_SPACE})"
)
_LAST_COMMA = re.compile(rf"(?P<keep>{_STRING})|(?P<blank>,(?=\s*+[\]}}]))")
TOML_TEXT = rf'"""(?s:.*?)(?:"""|\Z)|\'\'\'(?s:.*?)(?:\'\'\'|\Z)|{_STRING}|\'[^\'\n]*+\'?|#[^\n]*'
"""Matches a string or a comment."""
_TOML = re.compile(
    rf"(?P<keep>{TOML_TEXT})|(?P<curled>{_CURLED}|\u2018[^\u2019\"\n]*+\u2019)"
    rf"|(?P<blank>{_ODD_SPACE})"
)
_BARE_VALUE = re.compile(
    rf"(?P<keep>{TOML_TEXT})"
    r"|(?P<equals>=[ \t]*+)(?P<value>[-+]?\d++,\d++|[^\W\d][\w .-]*+)(?=[ \t]*+(?:#|$))",
    re.MULTILINE,
)


def mended_json(text: str) -> str:
    """Without a code fence, comments, a comma after a last item, curled quotes and odd spaces."""
    return _LAST_COMMA.sub(_plain, _JSON.sub(_plain, _FENCE.sub("", text)))


def mended_toml(text: str) -> str:
    """Without a code fence, curled quotes and odd spaces, and with each bare value spelled out."""
    return _BARE_VALUE.sub(_spelled_out, _TOML.sub(_plain, _FENCE.sub("", text)))


def _plain(found: re.Match[str]) -> str:
    if found.lastgroup == "curled":
        return f'"{found[0][1:-1]}"'
    return re.sub(".", " ", found[0]) if found.lastgroup == "blank" else found[0]


def _spelled_out(found: re.Match[str]) -> str:
    """True, left and 1,72 as true, "left" and 1.72. 1,720 could be either of two numbers."""
    if found["keep"] is not None:
        return found[0]
    value = found["value"].rstrip()
    if value.lower() in ("true", "false", "inf", "nan"):
        value = value.lower()
    elif value[0].isalpha():
        value = f'"{value}"'
    elif not doubtful_mark(value):
        value = value.replace(",", ".")
    return found["equals"] + value
