"""Everyone who can play: profiles and the library's players, with each person's spellings joined.

'Roger Federer' in a chart, 'R. Federer' in ball tracking and 'Federer' in footage are one person.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from core.base.names import name_id, suggestion
from core.base.progress import Progress
from core.errors import InputError
from core.library.library import Library, Player
from core.library.shot_table import ServeTotals, ShotRecord
from core.players.behavior.profile import Profile
from core.players.behavior.profile_files import (
    TOUR_IDS,
    ProfileFile,
    build_profile,
    profile_paths,
    read_profile_file,
)
from core.tennis.court import SURFACES, Surface
from core.tennis.strokes import Hand, Tour

_MOST_SUGGESTED = 6
"""Namesakes listed in an error, so that it stays one line."""


@dataclass
class Person:
    """One player, with every spelling of their name and counts of their shots and clips."""

    name: str
    """The fullest spelling, or the profile's."""
    spellings: list[Player] = field(default_factory=list)
    file: ProfileFile | None = None
    id: str = ""
    shots: Counter[str] = field(default_factory=Counter)
    """By kind of source."""
    clips: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    """By match, end and stroke."""
    ids_in: dict[str, list[str]] = field(default_factory=dict)
    """By match of footage: their ids in the library."""

    @property
    def hand(self) -> Hand:
        return next((each.hand for each in self.spellings if each.hand), "right")

    @property
    def tour(self) -> Tour:
        return next((each.tour for each in self.spellings if each.tour), "men")

    @property
    def library_ids(self) -> list[str]:
        return list(dict.fromkeys(each.id for each in self.spellings))

    @property
    def matches(self) -> list[str]:
        """Those of which there is footage."""
        return sorted(self.ids_in)

    @property
    def fullest_match(self) -> str | None:
        return max(self.matches, key=self.clips_in, default=None)

    def clips_in(self, match: str) -> int:
        return sum(count for key, count in self.clips.items() if key[0] == match)

    @property
    def has_play(self) -> bool:
        """False for someone known only from match totals."""
        return bool(self.file or self.shots or self.ids_in)


class Roster:
    """Every Person of a workspace, from its profiles and its library."""

    def __init__(self, library: Library, progress: Progress | None = None) -> None:
        self.library = library
        self._broken: dict[str, InputError] = {}
        self._progress = progress or Progress()
        self._tours: dict[Tour, ProfileFile] = {}
        entries = [*self._profile_entries(), *((player, None) for player in library.players())]
        self.people = _joined(entries)
        self._by_library_id = {
            each: person for person in self.people for each in person.library_ids
        }
        for player, kind, count in library.shot_counts():
            self._by_library_id[player].shots[kind] += count
        for person in self.people:
            person.id = person.file.id if person.file else person.spellings[0].id
        for player, match, end, stroke, count in library.clip_counts():
            self._by_library_id[player].clips[match, end, stroke] += count
        filmed = [
            (player, each.id)
            for each in library.matches()
            for player in (each.first_player, each.second_player)
            if player in self._by_library_id
        ]
        for player, match in sorted(filmed):
            person = self._by_library_id[player]
            person.ids_in.setdefault(match, []).append(player)
            # Importing a fuller name must not change the id that earlier Points use.
            person.id = person.file.id if person.file else player
        self.people.sort(key=lambda person: (person.file is None, person.id))

    def find(self, name: str) -> Person:
        """The player with this name, or the only one with it as a part of their name."""
        wanted = name_id(name)
        for file_id, error in self._broken.items():
            if f"-{wanted}-" in f"-{file_id}-" or f"-{file_id}-" in f"-{wanted}-":
                raise error
        if wanted in TOUR_IDS:
            file = self._tours[TOUR_IDS[wanted]]
            return Person(
                file.name, [Player(wanted, file.name, "right", TOUR_IDS[wanted])], file, wanted
            )
        exact = [person for person in self.people if wanted in _ids(person)]
        found = exact or [p for p in self.people if any(f"-{wanted}-" in f"-{i}-" for i in _ids(p))]
        found = [person for person in found if person.id == wanted] or found
        found = [person for person in found if person.has_play] or found
        if len(found) == 1:
            return found[0]
        if found:
            ids = " or ".join(person.id for person in found[:_MOST_SUGGESTED])
            raise InputError(f"More than one player is called '{name}'.", f"Say {ids}.")
        playing = [each for person in self.people if person.has_play for each in _ids(person)]
        known = [part for each in playing for part in (each, *each.split("-"))]
        raise InputError(
            f"There is no player called '{name}'.",
            f"{suggestion(wanted, known)}List them with 'shotcycle players', or add a profile "
            f"to {self.library.home / 'players'}.",
        )

    def guest(self, name: str, hand: Hand | None = None, tour: Tour | None = None) -> Person:
        """The player with exactly this name or id, or else a newcomer who plays like the tour."""
        wanted = name_id(name)
        if wanted in TOUR_IDS or any(wanted in _ids(person) for person in self.people):
            return self.find(name)
        return Person(name, [Player(wanted, name, hand, tour)], id=wanted)

    def tour_file(self, tour: Tour) -> ProfileFile:
        return self._tours[tour]

    def profile(self, person: Person, surface: Surface) -> Profile:
        own = {"name": person.name, "hand": person.hand, "tour": person.tour}
        own |= person.file.on(surface) if person.file else {}
        origin = person.file.path if person.file else person.name
        return build_profile(self._tours[person.tour], own, surface, origin)

    def hands(self) -> dict[str, Hand]:
        return {person.id: person.hand for person in self.people}

    def shots(self, *people: Person, with_replies: bool = False) -> list[ShotRecord]:
        """Their shots, naming people by id. With nobody named, everyone's."""
        ids = [each for person in people for each in person.library_ids]
        shots = self.library.shots(*ids, with_replies=with_replies)
        for shot in shots:
            shot.player, shot.opponent = self._id(shot.player), self._id(shot.opponent)
        return shots

    def serve_totals(self) -> list[ServeTotals]:
        totals = self.library.serve_totals()
        for row in totals:
            row.player, row.opponent = self._id(row.player), self._id(row.opponent)
        return totals

    def _id(self, library_id: str) -> str:
        person = self._by_library_id.get(library_id)
        return person.id if person else library_id

    def _profile_entries(self) -> list[tuple[Player, ProfileFile | None]]:
        """A faulty profile stops only the commands that name its player."""
        paths = profile_paths(self.library.home)
        self._tours = {tour: read_profile_file(paths.pop(key)) for key, tour in TOUR_IDS.items()}
        entries: list[tuple[Player, ProfileFile | None]] = []
        for file_id, path in paths.items():
            try:
                file = read_profile_file(path)
                tour = self._tours["women" if file.values.get("tour") == "women" else "men"]
                for surface in SURFACES:
                    build_profile(tour, file.on(surface), surface, path)
            except InputError as error:
                self._broken[file_id] = error
                self._progress.warn(f"A profile is left out. {error}")
                continue
            hand, on_tour = file.values.get("hand"), file.values.get("tour")
            entries.append((Player(name_id(file.name), file.name, hand, on_tour), file))
        return entries


def _ids(person: Person) -> set[str]:
    return {person.id, *person.library_ids}


def _parts(name: str) -> tuple[str, list[str]]:
    """The initial, if the name has one, and the words after it."""
    initials, _, rest = name.rpartition(".")
    if name_id(initials) and name_id(rest):
        return name_id(initials)[0], name_id(rest).split("-")
    return "", name_id(name).split("-")


def _joined(entries: list[tuple[Player, ProfileFile | None]]) -> list[Person]:
    """Fuller names first; a shorter one joins the only person whom it can mean."""

    def fullness(entry: tuple[Player, ProfileFile | None]) -> int:
        initial, words = _parts(entry[0].name)
        return 1 if initial else 0 if len(words) > 1 else 2

    by_surname: dict[str, list[Person]] = defaultdict(list)
    for player, file in sorted(entries, key=fullness):
        namesakes = by_surname[_parts(player.name)[1][-1]]
        found = [p for p in namesakes if not (file and p.file) and _can_mean(player, p)]
        found = [p for p in found if player.id in p.library_ids] or found
        found = [p for p in found if p.file] or found
        if len(found) != 1:
            found = [Person(player.name)]
            namesakes += found
        found[0].spellings.insert(0 if file else len(found[0].spellings), player)
        if file:
            found[0].file, found[0].name = file, file.name
    return [person for namesakes in by_surname.values() for person in namesakes]


def _can_mean(player: Player, person: Person) -> bool:
    (initial, words), known = _parts(player.name), name_id(person.name).split("-")
    tours = {each.tour for each in (player, *person.spellings)} - {None}
    return known[-len(words) :] == words and known[0].startswith(initial) and len(tours) < 2
