"""What there is to play each person with: data, footage, and the strokes that footage lacks."""

from collections import Counter
from dataclasses import dataclass

from core.base.names import name_id
from core.library.library import CLUB_SCHEME
from core.players.behavior.profile_index import RELEASED_IDS
from core.players.behavior.roster import Person, Roster
from core.tennis.court import ENDS, End
from core.tennis.strokes import STROKES, Hand, Stroke, Tour


@dataclass(frozen=True)
class Coverage:
    """What a workspace has of one player: counts of shots and clips, and the strokes that are
    missing."""

    id: str
    name: str
    hand: Hand
    tour: Tour
    profile: bool
    """Whether they have one of their own, or back off to the tour's."""
    shots: int
    shots_by_source: dict[str, int]
    matches: list[str]
    """Of footage. Everyone has a stand-in as well."""
    clips: dict[End, dict[str, int]]
    """Of footage: counts by stroke, and of 'no_contact' clips."""
    missing: dict[End, list[Stroke]]
    """Strokes of which their footage has no clip. Their avatar plays these."""
    shipped: bool
    """Whether their profile came with Shotcycle."""
    featured: bool
    """One of the four first shipped, or someone of whom the user has footage, a profile or their
    own tracking."""
    other_names: list[str]

    @property
    def look(self) -> str:
        return f"footage ({', '.join(self.matches)})" if self.matches else "stand-in"


def coverage(
    roster: Roster,
    text: str = "",
    tour: Tour | None = None,
    hand: Hand | None = None,
    footage: bool = False,
) -> list[Coverage]:
    """The featured come first, then those with a profile, then by how much data they have.

    Each word of `text` must be part of a name. Only a search by text finds those who are known
    from results and match totals alone.
    """
    words = name_id(text).split("-") if text.strip() else []
    found = [
        coverage_of(person)
        for person in roster.people
        if (_is_called(person, words) if words else person.has_play)
        and tour in (None, person.tour)
        and hand in (None, person.hand)
        and (person.matches or not footage)
    ]
    return sorted(
        found,
        key=lambda each: (
            not each.featured,
            bool(each.matches) and each.id not in RELEASED_IDS.values(),
            not each.profile,
            0 if each.profile else -each.shots,
        ),
    )


def _is_called(person: Person, words: list[str]) -> bool:
    names = [name.replace("-", "") for name in person.known_as]
    return any(all(word and word in name for word in words) for name in names)


def coverage_of(person: Person) -> Coverage:
    clips = {end: Counter[str]() for end in ENDS}
    for (_, at, stroke), count in person.clips.items():
        clips["near" if at == "near" else "far"][stroke] += count
    shipped = bool(person.entry and person.entry.shipped)
    return Coverage(
        *(person.id, person.name, person.hand, person.tour, person.entry is not None),
        shots=person.shots.total(),
        shots_by_source=dict(person.shots),
        matches=person.matches,
        clips={end: dict(clips[end]) for end in ENDS},
        missing={
            end: [stroke for stroke in STROKES if person.matches and not clips[end][stroke]]
            for end in ENDS
        },
        shipped=shipped,
        featured=bool(person.matches or (person.entry and not shipped))
        or person.id in RELEASED_IDS.values()
        or any(each.player.scheme == CLUB_SCHEME for each in person.spellings),
        other_names=sorted({each.player.name for each in person.spellings} - {person.name}),
    )
