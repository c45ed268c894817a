"""Famous points that ship with the product, as scripts in profiles/points/."""

import math
from pathlib import Path
from typing import Literal

from core.base.progress import Progress
from core.base.settings import SHIPPED, Settings, checked, read_toml, toml_files
from core.capture.importers.notation import ChartedShot, Ending, Miss
from core.editing.replay import reconstruction
from core.editing.script import Cue
from core.library.library import Library
from core.players.behavior.roster import Roster
from core.synthesis.casting import Setup, matchup_between
from core.synthesis.footage_looks import STAND_IN
from core.tennis.court import Surface
from core.tennis.point import Point, Scoreboard
from core.tennis.strokes import Stroke

_DIRECTIONS = {"left": 0, "middle": 1, "right": 2, "wide": 0, "body": 1, "t": 2}


class _Shot(Settings):
    stroke: Stroke
    direction: Literal["left", "middle", "right", "wide", "body", "t"]
    depth: Literal[0, 1, 2] | None = None
    ending: Ending = "in_play"
    miss: Miss | None = None
    speed_kmh: float | None = None
    bounce: float | None = None
    reply: float | None = None

    def cue(self) -> Cue:
        shot = ChartedShot(
            self.stroke, _DIRECTIONS[self.direction], self.depth, self.ending, self.miss
        )
        return Cue(
            shot, *(figure or math.nan for figure in (self.speed_kmh, self.bounce, self.reply))
        )


class _NamedPoint(Settings):
    title: str
    sources: list[str]
    surface: Surface
    near: str
    server: str
    seed: int
    score: Scoreboard
    shots: list[_Shot]


def named_points() -> dict[str, Path]:
    return toml_files(SHIPPED / "points")


def named_point(name: str) -> Point:
    """Rebuilt from the shipped profiles alone, so that it is the same in every workspace."""
    path = named_points()[name]
    script = checked(_NamedPoint, read_toml(path), path)
    roster, players = Roster(Library(SHIPPED / "points")), script.score.players
    people = roster.find(players[0]), roster.find(players[1])
    matchup = matchup_between(roster, people, Setup(script.surface, looks=(STAND_IN,)), Progress())
    score, cues = script.score.as_score(script.near), [shot.cue() for shot in script.shots]
    server = players.index(script.server)
    return reconstruction(
        matchup, cues, score, server, (script.seed, 0), script.title, script.score.championship
    )
