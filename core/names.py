"""How names are compared: without regard to case, accents or punctuation."""

import difflib
import re
import unicodedata
from collections.abc import Iterable


def name_id(name: str) -> str:
    """The lower-case id of a name: 'Gaël Monfils' is 'gael-monfils'."""
    letters = unicodedata.normalize("NFKD", name.casefold().translate(_WITHOUT_STROKES))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return "-".join(re.findall(r"[^\W_]+", plain))


# Letters whose marks Unicode does not split off.
_WITHOUT_STROKES = str.maketrans({"ø": "o", "đ": "d", "ł": "l", "\u0131": "i"})


def suggestion(name: str, known: Iterable[str]) -> str:
    """'Did you mean x? ' for a near miss, else nothing."""
    close = difflib.get_close_matches(name, list(known), n=1)
    return f"Did you mean {close[0]}? " if close else ""
