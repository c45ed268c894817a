"""How names are compared: without regard to case, accents or punctuation."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

_LONGEST_NAME = 80
_WORD = re.compile(r"[^\W_]+")


def name_id(name: str) -> str:
    """The lower-case id of a name: 'Gaël Monfils' is 'gael-monfils'."""
    plain = name.casefold()
    if not plain.isascii():
        letters = unicodedata.normalize("NFKD", plain.translate(_WITHOUT_STROKES))
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return "-".join(_WORD.findall(plain))


# Letters whose marks Unicode does not split off.
_WITHOUT_STROKES = str.maketrans({"ø": "o", "đ": "d", "ł": "l", "\u0131": "i"})


def tidy_name(name: str) -> str:
    """With plain single spaces, and accents joined to their letters. Control codes stay, for
    `name_fault` to find."""
    return re.sub("[ \u00a0\u2000-\u200a\u202f]+", " ", unicodedata.normalize("NFC", name)).strip(
        " "
    )


def suggestion(name: str, known: Iterable[str]) -> str:
    """'Did you mean x? ' for a near miss, else nothing."""
    close = difflib.get_close_matches(name, list(known), n=1)
    return f"Did you mean {close[0]}? " if close else ""


def name_fault(name: str) -> str | None:
    """Why a name cannot be shown, if it cannot. Every way into the library and a Point asks."""
    if len(name) > _LONGEST_NAME:
        return f"a name cannot have more than {_LONGEST_NAME} characters"
    if any(unicodedata.category(letter) == "Cc" for letter in name):
        return "a name cannot hold a line break, a tab or a control code"
    return None
