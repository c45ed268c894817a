"""Tells which spellings are one person: by a source's id first, and by name second.

'Roger Federer' in a chart, 'R. Federer' in ball tracking and 'Federer' in footage are one person.
A name that could be either of two people joins neither.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from core.base.names import name_id
from core.library.library import CLUB_SCHEME, Player
from core.players.behavior.name_forms import NameForm, name_form, published_names
from core.players.behavior.profile_index import ProfileEntry


@dataclass(eq=False)
class Spelling:
    """A player as one source or one profile has them."""

    player: Player
    profile: ProfileEntry | None = None
    has_play: bool = True
    """False for someone known only from results and match totals."""

    @property
    def key(self) -> str:
        """What a merge knows it by."""
        if self.profile is None:
            return self.player.id
        return f"{'shipped' if self.profile.shipped else 'profile'}:{self.profile.id}"

    @cached_property
    def names(self) -> list[str]:
        own = (self.player.name, *self.player.other_names)
        return list(dict.fromkeys(each for name in own for each in published_names(name)))

    @cached_property
    def forms(self) -> list[NameForm]:
        return list(map(name_form, self.names))

    @property
    def numbered_id(self) -> str:
        """An id that tells namesakes apart: 'k-pliskova-wta313975'."""
        scheme, _, number = self.player.id.rpartition(":")
        return name_id(f"{self.player.name} {scheme if scheme == CLUB_SCHEME else number}")

    @property
    def shortness(self) -> int:
        """0 for a full name, 1 with initials, 2 for a surname alone."""
        form = self.forms[0]
        return 1 if form.initials else 2 if form.is_surname else 0


@dataclass(eq=False)
class _Group:
    spellings: list[Spelling] = field(default_factory=list)
    closed: bool = False
    """Whether it takes no more by name, being one of several namesakes or a club player."""

    def admits(self, new: Spelling) -> bool:
        for known in self.spellings:
            tours = {known.player.tour, new.player.tour} - {None}
            numbered_apart = new.player.scheme and new.player.scheme == known.player.scheme
            both = (new.profile, known.profile)
            two_files = both[0] and both[1] and both[0].shipped == both[1].shipped
            if len(tours) > 1 or numbered_apart or two_files:
                return False
        return True

    def plays_with_other_hand(self, new: Spelling) -> bool:
        hands = {each.player.hand for each in self.spellings} - {None}
        return bool(hands and new.player.hand) and new.player.hand not in hands


def people_among(spellings: list[Spelling], merges: dict[str, str]) -> list[list[Spelling]]:
    """Each person's spellings, the fullest first. `merges` is by key, and overrides the names."""
    return _Joiner(spellings, merges).groups()


class _Joiner:
    def __init__(self, spellings: list[Spelling], merges: dict[str, str]) -> None:
        self._spellings = sorted(spellings, key=_order)
        self._groups: list[_Group] = []
        self._placed: set[Spelling] = set()
        self._by_ending: dict[str, dict[_Group, None]] = defaultdict(dict)
        self._apart: set[Spelling] = set()
        """Those that join nobody by name."""
        self._leaders = self._tied_to_profiles()
        by_key = {each.key: each for each in spellings}
        for key, other in merges.items():
            if key in by_key and other in by_key:
                self._leaders[by_key[key]] = by_key[other]
        self._followers: dict[Spelling, list[Spelling]] = defaultdict(list)
        for follower, leader in self._leaders.items():
            self._followers[leader].append(follower)
        self._namesakes: dict[tuple[object, ...], list[Spelling]] = defaultdict(list)
        for each in spellings:
            if each.player.scheme:
                self._namesakes[_namesake_key(each)].append(each)

    def groups(self) -> list[list[Spelling]]:
        # The second round is for merges that run in a circle.
        for each in [s for s in self._spellings if s not in self._leaders] + self._spellings:
            if each not in self._placed:
                self._place(each, self._group_for(each))
        return [sorted(group.spellings, key=_order) for group in self._groups]

    def _tied_to_profiles(self) -> dict[Spelling, Spelling]:
        """A file's name can say whose it is, where the player's name would be ambiguous."""
        files = {s.profile.id: s for s in self._spellings if s.profile and s.profile.shipped}
        leaders = {}
        for each in self._spellings:
            if each.profile and not each.profile.shipped:
                if each.profile.id in files:
                    leaders[each] = files[each.profile.id]
                files[each.profile.id] = each
        own = {key: s for key, s in files.items() if s.profile and not s.profile.shipped}
        for each in self._spellings:
            player = each.player
            if each.profile:
                continue
            if not player.scheme and player.id in files:
                leaders[each] = files[player.id]
            elif player.scheme and own:
                in_club = player.scheme == CLUB_SCHEME and own.get(name_id(player.name))
                if (file := own.get(each.numbered_id) or in_club) and file not in leaders:
                    leaders[each] = file
                    self._apart |= {file} if file.shortness or not in_club else set()
        return leaders

    def _group_for(self, new: Spelling) -> _Group:
        # A club player's one name is as likely a given name: Paul is not Tommy Paul.
        apart = new in self._apart or (new.player.scheme == CLUB_SCHEME and new.shortness > 0)
        found = [] if apart else self._candidates(new)
        if len(found) == 1 and not found[0].closed and not self._rivals(new, found[0]):
            return found[0]
        self._groups.append(_Group(closed=apart and new.player.scheme != CLUB_SCHEME))
        return self._groups[-1]

    def _candidates(self, new: Spelling) -> list[_Group]:
        near = {g: None for form in new.forms for g in self._by_ending.get(form.letters, ())}
        found = [group for group in near if group.admits(new)]
        same = [g for g in found if any(_same(new, known) for known in g.spellings)]
        # Footage has no tour, and may be named by a surname of two words.
        if same or not (new.shortness or new.player.tour is None):
            return same
        form = new.forms[0]
        found = [
            group
            for group in found
            if any(form.shortens(other) for known in group.spellings for other in known.forms)
            and not all(known.player.scheme == CLUB_SCHEME for known in group.spellings)
        ]
        if new.player.scheme:
            # The hand in a tournament's list is sure; one told from footage is not.
            found = [group for group in found if not group.plays_with_other_hand(new)]
        elif not form.initials:
            found = [g for g in found if any(each.has_play for each in g.spellings)] or found
        return [group for group in found if _has_released_id(group, form)] or found

    def _rivals(self, new: Spelling, group: _Group) -> bool:
        """Whether its source has someone else of that name, who could as well be this person."""
        others = [each for each in self._namesakes.get(_namesake_key(new), ()) if each is not new]
        if others and group.plays_with_other_hand(new):
            return True
        return any(
            each not in self._leaders and not group.plays_with_other_hand(each) for each in others
        )

    def _place(self, new: Spelling, group: _Group) -> None:
        self._placed.add(new)
        group.spellings.append(new)
        for form in new.forms:
            for ending in form.endings:
                self._by_ending[ending][group] = None
        for follower in self._followers.get(new, ()):
            if follower not in self._placed:
                self._place(follower, group)


def _order(spelling: Spelling) -> tuple[int, bool, bool, int]:
    """Fuller names first, then profiles, then those with a source's id."""
    unnumbered, letters = not spelling.player.scheme, len(spelling.forms[0].letters)
    return spelling.shortness, spelling.profile is None, unnumbered, -letters


def _namesake_key(spelling: Spelling) -> tuple[object, ...]:
    form = spelling.forms[0]
    return spelling.player.scheme, spelling.player.tour, form.initials, form.letters


def _same(new: Spelling, known: Spelling) -> bool:
    """The same full name, whatever its spaces and hyphens."""
    return not new.shortness and any(
        (form.initials, form.letters) == (other.initials, other.letters)
        for form in new.forms
        for other in known.forms
    )


def _has_released_id(group: _Group, form: NameForm) -> bool:
    """'S. Williams' has always been Serena, as 'williams' has."""
    return any(
        each.profile and each.profile.shipped and each.profile.id == form.letters
        for each in group.spellings
    )
