"""What there is to play each person with: data, footage, and the strokes that footage lacks."""

from collections import Counter
from dataclasses import dataclass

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

    @property
    def look(self) -> str:
        return f"footage ({', '.join(self.matches)})" if self.matches else "stand-in"


def coverage(roster: Roster) -> list[Coverage]:
    """Those with a profile come first, then those with footage, then by how much data they have."""
    people = [person for person in roster.people if person.has_play]
    people.sort(
        key=lambda person: (
            not person.entry,
            not person.matches,
            0 if person.entry else -person.shots.total(),
        )
    )
    return [_coverage(person) for person in people]


def _coverage(person: Person) -> Coverage:
    clips = {end: Counter[str]() for end in ENDS}
    for (_, at, stroke), count in person.clips.items():
        clips["near" if at == "near" else "far"][stroke] += count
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
    )
