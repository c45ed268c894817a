"""The forms that a player's name takes: in full, with initials, or as a surname alone."""

from functools import lru_cache
from typing import NamedTuple

from core.base.names import name_id

_PARTICLES = ("de", "del", "della", "di", "da", "dos", "van", "von", "le", "la", "el", "al", "o")
"""Words that begin a surname."""
_PUBLISHED_NAMES = (
    ("Stan Wawrinka", "Stanislas Wawrinka"),
    ("Coco Gauff", "Cori Gauff"),
    ("Albert Ramos Vinolas", "Albert Ramos"),
    ("Diego Schwartzman", "Diego Sebastian Schwartzman"),
    ("Taylor Fritz", "Taylor Harry Fritz"),
    ("Carlos Alcaraz", "Carlos Alcaraz Garfia"),
    ("Leylah Fernandez", "Leylah Annie Fernandez"),
    ("Alison Riske Amritraj", "Alison Riske"),
    ("Justine Henin", "Justine Henin Hardenne"),
    ("Caty McNally", "Catherine McNally"),
    ("Daria Saville", "Daria Gavrilova"),
    ("Daria Kasatkina", "Darya Kasatkina"),
    ("Danielle Collins", "Danielle Rose Collins"),
    ("Jil Teichmann", "Jil Belen Teichmann"),
    ("Frances Tiafoe", "Francis Tiafoe"),
    ("Jo-Wilfried Tsonga", "Jo Wilfred Tsonga"),
    ("Storm Hunter", "Storm Sanders"),
)
"""Players whom the tours or the charts have listed under more than one name. No rule can tell
these from two people with similar names."""


class NameForm(NamedTuple):
    """A name in plain lower-case words."""

    initials: str
    """'ka' for 'KA. Pliskova' and 'jm' for 'J.M. Del Potro'; empty if it has none."""
    words: tuple[str, ...]
    """Those after the initials."""

    @property
    def letters(self) -> str:
        """Sources differ over spaces and hyphens: DEMINAUR is De Minaur."""
        return "".join(self.words)

    @property
    def is_surname(self) -> bool:
        return not self.initials and (len(self.words) == 1 or self.words[0] in _PARTICLES)

    @property
    def endings(self) -> list[str]:
        """The letters from each word on, any of which may be the surname."""
        return ["".join(self.words[start:]) for start in range(len(self.words))]

    def shortens(self, fuller: "NameForm") -> bool:
        """Whether this is the other with its given names cut to initials, or left out."""
        if self.letters not in (endings := fuller.endings):
            return False
        given = fuller.words[: endings.index(self.letters)]
        if fuller.initials:
            return self.initials in ("", fuller.initials)
        return not self.initials or any(
            spelled.startswith(self.initials)
            for spelled in ("".join(given), "".join(word[0] for word in given))
        )


@lru_cache(2**14)
def name_form(name: str) -> NameForm:
    initials, _, rest = name.rpartition(".")
    letters = name_id(initials).split("-")
    if name_id(rest) and letters[0] and all(len(each) <= 3 for each in letters):
        return NameForm("".join(letters), tuple(name_id(rest).split("-")))
    words = name_id(name).split("-")
    if len(words) > 1 and len(words[0]) == 1 and words[0].isascii() and words[0] not in _PARTICLES:
        count = next((n for n, word in enumerate(words) if len(word) > 1), len(words) - 1)
        return NameForm("".join(words[:count]), tuple(words[count:]))
    return NameForm("", tuple(words))


def published_names(name: str) -> tuple[str, ...]:
    """The name, and any other under which the tours have listed that player."""
    return (name, *_BY_LETTERS.get(name_form(name).letters, ()))


_BY_LETTERS = {name_form(name).letters: names for names in _PUBLISHED_NAMES for name in names}
