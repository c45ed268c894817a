"""A drill: one player performs a sequence of actions, along the cheapest path of their graph."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.base.names import suggestion
from core.base.progress import Progress
from core.base.table import keyword
from core.errors import InputError
from core.library.library import Library
from core.players.behavior.roster import Roster
from core.players.body.cycles import is_cycle
from core.players.motion.graph import MotionGraph, NoPathError, SequenceSpan
from core.players.motion.sequence import ACTIONS
from core.synthesis.casting import Setup, matchup_between
from core.synthesis.competitor import Competitor
from core.synthesis.footage_looks import STAND_IN
from core.synthesis.stance import as_place
from core.tennis.court import BASELINE, ENDS, RUN_BACK, End, facing
from core.tennis.point import FRAME_RATE, Move, PlayerMotion

MOST_ACTIONS = 60
_WIDEST, _CLOSEST_TO_NET = 7.0, 1.2
"""Metres from the centre line and from the net. Beyond them a drill has left the court."""
_HOME = -(BASELINE + 0.5)
"""The y at which a near-end player waits, just behind the baseline."""
_DRIFT = 0.3
"""m/s by which a player is carried back to the baseline, and to the middle, without it showing."""
_SERVES_NEAREST, _SERVES_WIDEST, _SERVE_STEP_IN = 0.6, 3.5, 0.15
"""Metres from the centre mark, and forward of _HOME: a legal place to serve from."""
_DRIFT_PER_METRE = 0.15
"""Metres of extra drift that each metre of the player's own travel hides."""
_CENTRAL = 3.5
"""Metres from the centre line within which a player is not carried back to the middle."""


class Drill(NamedTuple):
    """A planned drill: the player's motion, the venue, and how many joins it has."""

    part: PlayerMotion
    venue: str
    starts: list[tuple[str, float]]
    """Each action, and when it begins."""
    joins: int

    @property
    def by_avatar(self) -> bool:
        return bool(self.part.look.footage) and is_cycle(self.part.moves[0].take)


def spelled(names: Sequence[str]) -> str:
    return ", ".join(name.replace("_", "-") for name in names)


def drill_player(
    library: Library, name: str, setup: Setup, progress: Progress
) -> tuple[Competitor, str]:
    """In their footage if they have any, and at its venue."""
    roster = Roster(library, progress)
    person = roster.find(name)
    look = setup.looks[0] if setup.looks else person.fullest_match or STAND_IN
    alone = Setup(setup.surface, setup.venue, (f"{person.id}={look}",))
    other = roster.find("tour-women" if person.id == "tour-men" else "tour-men")
    matchup = matchup_between(roster, (person, other), alone, progress)
    return matchup.players[0], matchup.venue


def available(player: Competitor) -> dict[End, dict[str, int]]:
    """How many of each action there are: in footage, at an end that has any."""
    graphs = {end: (player.footage(end) or player.repertoire(end)).graph for end in ENDS}
    return {
        end: {name: sum(each.name == name for each in graph.actions) for name in graph.names}
        for end, graph in graphs.items()
    }


def plan_drill(
    player: Competitor, venue: str, words: Sequence[str], end: End | None = None
) -> Drill:
    """In real clips, at the near end if they allow it. If they have no way through the actions,
    the avatar performs them."""
    names = [keyword(word) for word in words]
    if not 1 <= len(names) <= MOST_ACTIONS:
        raise InputError(f"A drill has 1 to {MOST_ACTIONS} actions, not {len(names)}.", "Split it.")
    for word, name in zip(words, names, strict=True):
        if name not in ACTIONS:
            known = spelled(ACTIONS).split(", ")
            raise InputError(
                f"'{word}' is not an action.",
                f"{suggestion(word.lower(), known)}Choose from: {spelled(ACTIONS)}.",
            )
    ends = [end] if end else ENDS
    filmed = [(at, footage) for at in ends if (footage := player.footage(at))]
    for at, source in filmed:
        with suppress(NoPathError, InputError):
            if set(names) <= set(source.graph.names):
                return _drill(player, venue, names, source.graph, at)
    return _drill(player, venue, names, player.repertoire(ends[0]).graph, ends[0])


def _drill(player: Competitor, venue: str, names: list[str], graph: MotionGraph, end: End) -> Drill:
    stretches = graph.cheapest(names)[1]
    moves = _moves(stretches, end)
    frames = round(moves[-1].stop * FRAME_RATE)
    joins = sum(a.reel is not b.reel or a.last != b.first for a, b in pairwise(stretches))
    lengths = np.cumsum([0, *(each.last - each.first for each in stretches)]) / FRAME_RATE
    starts = list(zip(names, lengths[:-1:2].tolist(), strict=True))
    return Drill(PlayerMotion(end, player.look, moves, frames, [], []), venue, starts, joins)


def _moves(stretches: list[SequenceSpan], end: End) -> list[Move]:
    """The player starts where the whole drill is centred, and serves from behind the baseline."""
    stretches, turn = [each for each in stretches if each.last > each.first], facing(end)
    steps = [turn * (each.reel.path[each.last] - each.reel.path[each.first]) for each in stretches]
    free = np.cumsum([0, *steps])
    across = -(free.real.max() + free.real.min()) / 2
    places = [complex(across, min(_HOME, -_CLOSEST_TO_NET - free.imag.max()))]
    if stretches[0].name == "serve":
        places = [
            complex(
                np.copysign(np.clip(abs(across), _SERVES_NEAREST, _SERVES_WIDEST), across),
                _HOME + _SERVE_STEP_IN,
            )
        ]
    moves, time = [], 0.0
    for each, step in zip(stretches, steps, strict=True):
        seconds, place = (each.last - each.first) / FRAME_RATE, places[-1] + step
        if each.name not in ("serve", "wait", "move_forward", "move_back"):
            most = _DRIFT * seconds + _DRIFT_PER_METRE * abs(step)
            place -= 1j * np.clip(place.imag - _HOME, -most, most)
            place -= np.clip(place.real - np.clip(place.real, -_CENTRAL, _CENTRAL), -most, most)
        if abs(place.real) > _WIDEST or not -RUN_BACK < place.imag < -_CLOSEST_TO_NET:
            raise InputError(
                f"The drill leaves the court after {time:.0f} s, in a {spelled([each.name])}.",
                "Add moves the other way, or drop some.",
            )
        moves.append(
            Move(
                take=each.reel.take,
                start=round(time, 3),
                stop=round(time := time + seconds, 3),
                take_start=round(each.reel.time(each.first), 3),
                take_stop=round(each.reel.time(each.last), 3),
                origin=as_place(complex(turn * places[-1])),
                target=as_place(complex(turn * place)),
            )
        )
        places.append(place)
    return moves
