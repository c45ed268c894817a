"""Everyone who can play: the profiles and the library's players, as one Person each."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from core.base.names import name_id, suggestion
from core.base.progress import Progress
from core.errors import InputError
from core.library.library import Library, Player
from core.library.match_data import ChartTotals, MatchResult
from core.library.shot_table import ServeTotals, ShotRecord
from core.players.behavior.identity import Spelling, people_among
from core.players.behavior.name_forms import name_form
from core.players.behavior.profile import Profile
from core.players.behavior.profile_files import TOUR_IDS, ProfileFile, build_profile
from core.players.behavior.profile_index import RELEASED_IDS, ProfileEntry, ProfileIndex
from core.players.behavior.totals import without_repeats
from core.tennis.court import Surface
from core.tennis.strokes import Hand, Tour

_MOST_SUGGESTED = 8
"""Namesakes listed in an error, so that it stays short."""


@dataclass(eq=False)
class Person:
    """One player, with every spelling of their name and counts of their shots and clips."""

    name: str
    """The fullest spelling, or the profile's."""
    spellings: list[Spelling]
    """The one whose word counts most comes first: their own file, a shipped one, the tour's."""
    id: str = ""
    shots: Counter[str] = field(default_factory=Counter)
    """By kind of source."""
    clips: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    """By match, end and stroke."""
    ids_in: dict[str, list[str]] = field(default_factory=dict)
    """By match of footage: their ids in the library."""

    @property
    def entry(self) -> ProfileEntry | None:
        """Says whether they have a profile, and where, without parsing it."""
        return self.spellings[0].profile

    @property
    def file(self) -> ProfileFile | None:
        return self.entry.file if self.entry else None

    @property
    def hand(self) -> Hand:
        return next((each.player.hand for each in self.spellings if each.player.hand), "right")

    @property
    def tour(self) -> Tour:
        return next((each.player.tour for each in self.spellings if each.player.tour), "men")

    @property
    def height(self) -> float | None:
        """Metres, from the imported data."""
        return next((each.player.height for each in self.spellings if each.player.height), None)

    @property
    def library_ids(self) -> list[str]:
        return [each.player.id for each in self.spellings if not each.profile]

    @cached_property
    def known_as(self) -> set[str]:
        """Their id, and the ids of all their names and files."""
        names = {name_id(name) for each in self.spellings for name in each.names}
        return {self.id, *names, *(each.profile.id for each in self.spellings if each.profile)}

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
        """False for someone known only from results and match totals."""
        return bool(self.entry or self.shots or self.ids_in)


class Roster:
    """Every Person of a workspace, from its profiles and its library."""

    def __init__(self, library: Library, progress: Progress | None = None) -> None:
        self.library = library
        self._profiles = ProfileIndex(library.home)
        # A faulty profile stops only the commands that name its player.
        for error in self._profiles.broken.values():
            (progress or Progress()).warn(f"A profile is left out. {error}")
        shots, clips = library.shot_counts(), library.clip_counts()
        playing = {count[0] for count in (*shots, *clips)}
        spellings = [Spelling(entry.player, entry) for entry in self._profiles.entries]
        spellings += [Spelling(each, has_play=each.id in playing) for each in library.players()]
        self.people = list(map(_person, people_among(spellings, library.merges())))
        self._by_library_id = {
            each: person for person in self.people for each in person.library_ids
        }
        for player, kind, count in shots:
            self._by_library_id[player].shots[kind] += count
        for player, match, end, stroke, count in clips:
            self._by_library_id[player].clips[match, end, stroke] += count
        filmed = [
            (player, each.id)
            for each in library.matches()
            for player in (each.first_player, each.second_player)
            if player in self._by_library_id
        ]
        for player, match in sorted(filmed):
            self._by_library_id[player].ids_in.setdefault(match, []).append(player)
        _give_ids(self.people)
        self.people.sort(key=lambda person: (person.entry is None, person.id))
        self._by_id = {person.id: person for person in self.people}

    def find(self, name: str) -> Person:
        """The player with this name, or the only one with it as a part of their name."""
        wanted = name_id(name)
        if wanted in TOUR_IDS:
            return self._tour_average(wanted)
        if wanted in self._profiles.broken:
            raise self._profiles.broken[wanted]
        found = self._called(name)
        for file_id, error in self._profiles.broken.items():
            # Their own file would have won, so the shipped one must not stand in for it unasked.
            theirs = found[0].known_as if len(found) == 1 else ()
            if any(f"-{file_id}-" in f"-{each}-" for each in (wanted, *theirs)) or (
                f"-{wanted}-" in f"-{file_id}-"
            ):
                raise error
        if len(found) == 1:
            return found[0]
        if found:
            ids = " or ".join(person.id for person in found[:_MOST_SUGGESTED])
            more = f"; 'shotcycle players {wanted}' lists all {len(found)}"
            raise InputError(
                f"More than one player is called '{name}'.",
                f"Say {ids}{more * (len(found) > _MOST_SUGGESTED)}.",
            )
        playing = [each for person in self.people if person.has_play for each in person.known_as]
        known = {part for each in playing for part in (each, *each.split("-"))}
        raise InputError(
            f"There is no player called '{name}'.",
            f"{suggestion(wanted, known)}List them with 'shotcycle players', or add a profile "
            f"to {self.library.home / 'players'}.",
        )

    def guest(self, name: str, hand: Hand | None = None, tour: Tour | None = None) -> Person:
        """The player with exactly this name or id, or else a newcomer who plays like the tour."""
        wanted = name_id(name)
        if wanted in TOUR_IDS or len(self._exactly(name)) == 1:
            return self.find(name)
        return Person(name, [Spelling(Player(wanted, name, hand, tour))], wanted)

    def tour_file(self, tour: Tour) -> ProfileFile:
        return self._profiles.tour_file(tour)

    def profile(self, person: Person, surface: Surface) -> Profile:
        own: dict[str, object] = {"name": person.name, "hand": person.hand, "tour": person.tour}
        own |= {"height": person.height} if person.height else {}
        own |= person.file.on(surface) if person.file else {}
        origin = person.file.path if person.file else person.name
        return build_profile(self.tour_file(person.tour), own, surface, origin)

    def hands(self) -> dict[str, Hand]:
        return {person.id: person.hand for person in self.people}

    def shots(self, *people: Person, with_replies: bool = False) -> list[ShotRecord]:
        """Their shots, naming people by id. With nobody named, everyone's."""
        ids = self._library_ids(people)
        shots = self.library.shots(*ids, with_replies=with_replies) if ids or not people else []
        self._rename(shots)
        return shots

    def serve_totals(self) -> list[ServeTotals]:
        """Everyone's. A match that is both charted and in the results is here once."""
        totals = self.library.serve_totals()
        self._rename(totals)
        return without_repeats(totals)

    def results(self) -> list[MatchResult]:
        """Everyone's, by date."""
        results, ids = self.library.results(), self._ids
        for result in results:
            result.winner, result.loser = ids[result.winner], ids[result.loser]
        return results

    def chart_totals(self, *people: Person, sheets: Sequence[str] = ()) -> list[ChartTotals]:
        """By date. With nobody named, everyone's; with no `sheets`, all of them."""
        ids = self._library_ids(people)
        totals = self.library.chart_totals(*ids, sheets=sheets) if ids or not people else []
        self._rename(totals)
        return totals

    def merge(self, person: Person, into: Person) -> None:
        """Record that two people are one. A Roster made after this has them so."""
        if person is into:
            raise InputError(f"Both names are {into.name} already.", "Name two players.")
        for each in (person, into):
            if each.id in TOUR_IDS:
                raise InputError(f"{each.id} is an average, not a person.", "Name two players.")
        if self.library.have_met(person.library_ids, into.library_ids):
            raise InputError(
                f"{person.name} and {into.name} have played each other, so they are two people.",
                "Check the names with 'shotcycle players'.",
            )
        merges = self.library.merges()
        leader = next((s for s in into.spellings if s.key not in merges), into.spellings[0])
        merges |= {each.key: leader.key for each in person.spellings}
        self.library.record_merges(merges)

    def split(self, person: Person) -> None:
        """Undo the merges that went into this person."""
        merges, keys = self.library.merges(), {each.key for each in person.spellings}
        if not keys & merges.keys():
            raise InputError(
                f"Nobody has been merged into {person.name}.",
                "Only what 'shotcycle players merge' joined can be split.",
            )
        self.library.record_merges({key: to for key, to in merges.items() if key not in keys})

    @cached_property
    def _ids(self) -> dict[str, str]:
        """People's, by the library's."""
        return _OwnKey({key: person.id for key, person in self._by_library_id.items()})

    def _rename(self, rows: Sequence[ShotRecord | ServeTotals | ChartTotals]) -> None:
        ids = self._ids
        for row in rows:
            row.player, row.opponent = ids[row.player], ids[row.opponent]

    def _library_ids(self, people: Sequence[Person]) -> list[str]:
        return [each for person in people for each in person.library_ids]

    def _tour_average(self, key: str) -> Person:
        file = self.tour_file(TOUR_IDS[key])
        player = Player(key, file.name, "right", TOUR_IDS[key])
        return Person(
            file.name, [Spelling(player, ProfileEntry(key, file.path, player, True))], key
        )

    def _exactly(self, name: str) -> list[Person]:
        wanted = name_id(name)
        if wanted in self._by_id:
            return [self._by_id[wanted]]
        letters = wanted.replace("-", "")
        return [p for p in self.people if wanted in p.known_as] or [
            p for p in self.people if any(each.replace("-", "") == letters for each in p.known_as)
        ]

    def _called(self, name: str) -> list[Person]:
        """By the whole name, or else by a surname, or else by any words of a name."""
        wanted, form = name_id(name), name_form(name)
        if not wanted or (found := self._exactly(name)):
            return found if wanted else []
        by_surname = [
            person
            for person in self.people
            if any(form.shortens(other) for each in person.spellings for other in each.forms)
        ]
        by_words = [p for p in self.people if any(f"-{wanted}-" in f"-{i}-" for i in p.known_as)]
        playing = [[p for p in found if p.has_play] for found in (by_surname, by_words)]
        return playing[0] or playing[1] or by_surname or by_words


class _OwnKey(dict[str, str]):
    """An import may add players while a roster is in use. They keep the library's id."""

    def __missing__(self, key: str) -> str:
        return key


def _person(spellings: list[Spelling]) -> Person:
    fullest = spellings[0].player.name
    spellings = sorted(spellings, key=lambda s: s.profile.shipped if s.profile else 2)
    entry = spellings[0].profile
    return Person(entry.player.name if entry and entry.named else fullest, spellings)


def _give_ids(people: list[Person]) -> None:
    """Namesakes who would share an id get their source's number as well."""
    claims: dict[str, list[tuple[int, Person]]] = defaultdict(list)
    for person in people:
        rank, wanted = _wanted_id(person)
        claims[wanted].append((rank, person))
    for wanted, rivals in claims.items():
        rivals.sort(key=lambda rival: rival[0])
        clear = wanted not in TOUR_IDS and (len(rivals) == 1 or rivals[0][0] < rivals[1][0])
        for place, (_, person) in enumerate(rivals):
            numbered = (each.numbered_id for each in person.spellings if each.player.scheme)
            other = f"{wanted}-{person.tour}-{place}" if place else wanted
            person.id = wanted if clear and not place else next(numbered, other)


def _wanted_id(person: Person) -> tuple[int, str]:
    """With the strength of the claim to it, 0 being the strongest."""
    entry = person.entry
    if entry and (not entry.shipped or entry.id in RELEASED_IDS.values()):
        return int(entry.shipped), entry.id
    # Neither a fuller name nor a newly shipped profile may change the id that stored Points use.
    if person.ids_in:
        return 2, max(each for ids in person.ids_in.values() for each in ids)
    if entry:
        return 3, entry.id
    wanted = name_id(person.name)
    return 4 if wanted in person.library_ids else 5, wanted
