"""How a player behaves against an opponent, as distributions (Vid2Player figures 10 and 11).

Rallies are rolled out, so each situation weighs as much as it comes up in play.
"""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from core.analysis.figures import Figures
from core.analysis.records import rolled_out
from core.base.arrays import Array
from core.base.names import suggestion
from core.base.progress import Progress
from core.base.table import keyword
from core.errors import InputError
from core.library.library import Library
from core.players.behavior.player_model import OPPONENTS
from core.players.behavior.roster import Roster
from core.players.behavior.state import FRONT_OF_COURT, THIRD
from core.synthesis.casting import Setup, matchup_between
from core.synthesis.footage_looks import STAND_IN
from core.synthesis.matchup import Matchup
from core.tennis.strokes import STROKES, Stroke

Shots: TypeAlias = Literal["rally", "return", "first_serve", "second_serve"] | Stroke
Region: TypeAlias = Literal["anywhere", "deuce", "centre", "ad", "net"]
Pressure: TypeAlias = Literal["any", "easy", "neutral", "pressed"]
SHOT_KINDS: tuple[Shots, ...] = ("rally", "return", "first_serve", "second_serve", *STROKES)
REGIONS: tuple[Region, ...] = get_args(Region)
PRESSURES: tuple[Pressure, ...] = get_args(Pressure)
PROFILE, TRANSFORMER = "the profile", "the transformer"
_NEUTRAL = (0.0, 0.9)
"""Pressures between which a ball is neither easy nor pressed."""
_SERVE_X = 4.5
"""Metres. Serves are counted as hit from well within the deuce or the ad side."""
_STATES_ASKED = 80
"""Situations sampled for the counts of real shots."""
_SHOWN_SHARE = 0.005
"""A smaller weight would be printed as 0%."""
_NET_ZONE_MARGIN = 1.5
"""Metres inside the front of the court from which a shot counts as hit at the net."""


@dataclass(frozen=True)
class Selection:
    """Which of a player's shots a heat map shows."""

    shots: Shots = "rally"
    """'rally' is every shot after the return; a stroke's name takes in returns too."""
    region: Region = "anywhere"
    """Where the ball is hit from."""
    pressure: Pressure = "any"

    @classmethod
    def named(cls, shots: str, region: str, pressure: str) -> "Selection":
        """From words as a user types them."""
        words: list[Any] = [
            keyword(word).replace("center", "centre") for word in (shots, region, pressure)
        ]
        for word, known in zip(words, (SHOT_KINDS, REGIONS, PRESSURES), strict=True):
            if word not in known:
                raise InputError(
                    f"'{word}' is not known here.",
                    f"{suggestion(word, known)}Choose from: {', '.join(known)}.",
                )
        return cls(*words)

    def __str__(self) -> str:
        places = {"anywhere": "", "net": " at the net", "centre": " from the centre"}
        place = places.get(self.region, f" from the {self.region} side")
        kind = "rally shot" if self.shots == "rally" else self.shots.replace("_", " ")
        return f"{kind}s{place}" + f", {self.pressure}" * (self.pressure != "any")


@dataclass(frozen=True)
class SampleCounts:
    """How many real shots the placements were drawn from."""

    real_shots: int
    """In the library, of this kind."""
    shots_per_state: int
    """How many of them the model finds for a typical situation."""
    features_dropped: float
    """Of the four that back-off may give up, on average."""
    say: dict[str, float]
    """The weight of each level of back-off. The name is a field of `inspect --json`."""

    def __str__(self) -> str:
        if TRANSFORMER in self.say:
            return (
                f"From the transformer, which learned from {self.real_shots:,} of their shots."
                if self.real_shots
                else "From the transformer's generic player."
            )
        if not self.shots_per_state:
            return "No real shots in the library: all from the profile's summary figures."
        says = ", ".join(
            f"{name} {share:.0%}" for name, share in self.say.items() if share >= _SHOWN_SHARE
        )
        return (
            f"{self.real_shots:,} real shots, {self.shots_per_state} per situation, "
            f"{self.features_dropped:.1f} of 4 features dropped. Weights: {says}."
        )


@dataclass(frozen=True)
class Heatmap:
    """The selected shots of a player at the near end. Placements and recoveries are (n, 2) in
    metres, and the stroke mix is in shares."""

    title: str
    selection: Selection
    shots: int
    placements: Array
    """(n, 2), of the balls that cross the net."""
    recoveries: Array
    speeds_kmh: Array
    stroke_mix: dict[Stroke, float]
    figures: dict[str, float | None]
    evidence: SampleCounts


class Study:
    """One player's shots in many rolled-out points, from which heat maps are selected."""

    def __init__(
        self, matchup: Matchup, points: int = 3000, seed: int = 0, progress: Progress | None = None
    ) -> None:
        progress = progress or Progress()
        progress.begin("Rolling out points", points)
        first, second = (player.look.name for player in matchup.players)
        self._title, self._model = (
            f"{first} v {second}, {matchup.surface}",
            matchup.players[0].model,
        )
        played = [
            pair
            for pair in rolled_out(matchup.rollout, points, seed, progress)
            if pair[0].player == "0"
        ]
        self._steps = [step for _, step in played]
        self._figures = Figures([record for record, _ in played])
        self._pressure = np.array(
            [step.struck.state.pressure if step.struck.state else 0 for step in self._steps]
        )

    def picture(self, selection: Selection) -> Heatmap:
        figures, column, chosen = self._figures, self._figures.column, self._chosen(selection)

        def places(name: str) -> Array:
            pairs = np.column_stack([column[f"{name}_x"], column[f"{name}_y"]])[chosen]
            known: Array = pairs[np.isfinite(pairs[:, 0])]
            return known

        # With one stroke chosen, the mix is that of all the shots in the same situation.
        alike = chosen
        if selection.shots in STROKES[1:]:
            alike = self._chosen(replace(selection, shots="rally")) | self._chosen(
                replace(selection, shots="return")
            )
        strokes, recoveries = Counter(column["stroke"][alike].tolist()), places("recovery")
        summary = {
            "median_depth": figures.median_depth(chosen),
            "share_to_the_right": figures.right_half_share(chosen),
            "error_share": figures.miss_share(chosen),
            "recovery_depth": figures.recovery_depth(chosen),
        }
        return Heatmap(
            self._title,
            selection,
            int(chosen.sum()),
            places("bounce"),
            recoveries,
            column["speed_kmh"][chosen],
            {
                stroke: round(strokes[stroke] / strokes.total(), 4)
                for stroke in STROKES
                if strokes[stroke]
            },
            {name: round(value, 3) if value == value else None for name, value in summary.items()},
            self._evidence(np.flatnonzero(chosen)),
        )

    def _chosen(self, selection: Selection) -> Array:
        figures, column = self._figures, self._figures.column
        kinds = {"rally": figures.rally, "return": figures.returns}
        kinds |= {"first_serve": figures.serves_number(1), "second_serve": figures.serves_number(2)}
        x = np.where(
            figures.serves, _SERVE_X * (2 * column["deuce_court"] - 1), column["contact_x"]
        )
        back, strain = column["contact_y"] < _NET_ZONE_MARGIN - FRONT_OF_COURT, self._pressure
        regions = {
            "deuce": back & (x > THIRD),
            "ad": back & (x < -THIRD),
            "centre": back & (np.abs(x) <= THIRD),
            "net": ~back,
        }
        easy, pressed = strain < _NEUTRAL[0], strain > _NEUTRAL[1]
        pressures = {"easy": easy, "pressed": pressed, "neutral": ~easy & ~pressed}
        chosen: Array = kinds.get(selection.shots, column["stroke"] == selection.shots)
        return (
            chosen & regions.get(selection.region, True) & pressures.get(selection.pressure, True)
        )

    def _evidence(self, rows: Array) -> SampleCounts:
        if self._model.learned_from is not None:
            return SampleCounts(self._model.learned_from, 0, 0.0, {TRANSFORMER: 1.0})
        say: dict[str, float] = dict.fromkeys([*OPPONENTS, "other surfaces", PROFILE], 0.0)
        asked, sets, found, dropped = rows[:: len(rows) // _STATES_ASKED + 1].tolist(), {}, [], []
        for row in asked:
            struck, left = self._steps[row].struck, 1.0
            deuce = bool(self._figures.column["deuce_court"][row])
            answers = self._model.placements(
                struck.state, struck.stroke, "deuce" if deuce else "ad", struck.serve_number
            )
            for level, answer in answers:
                say["other surfaces" if level.other_surface else OPPONENTS[level.opponents]] += (
                    left * answer.say / len(asked)
                )
                left *= 1 - answer.say
                sets[id(level)] = level.shots.placed
            say[PROFILE] += left / len(asked)
            found.append(sum(answer.shots for _, answer in answers))
            dropped += [answer.dropped for _, answer in answers[:1]]
        shares = {name: round(share, 3) for name, share in say.items()}
        return SampleCounts(
            sum(sets.values()),
            int(np.median(found or [0])),
            round(float(np.mean(dropped or [0])), 2),
            shares,
        )


def study_player(
    library: Library,
    player: str,
    opponent: str | None,
    setup: Setup,
    points: int = 3000,
    seed: int = 0,
    progress: Progress | None = None,
) -> Study:
    """With no opponent, against the player's tour."""
    roster = Roster(library)
    person = roster.find(player)
    people = person, roster.find(opponent or f"tour-{person.tour}")
    return Study(
        matchup_between(roster, people, replace(setup, looks=(STAND_IN,)), progress or Progress()),
        points,
        seed,
        progress,
    )
