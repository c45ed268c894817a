"""Two players set up against each other, playing consecutive points under real scoring."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from core.errors import InputError
from core.synthesis.competitor import Competitor
from core.synthesis.rally import Rally
from core.synthesis.rollout import Rollout
from core.tennis.court import ENDS, End, Surface
from core.tennis.point import Point, Scoreboard
from core.tennis.scoring import Rules, Score


@dataclass(frozen=True)
class Matchup:
    """Two players, a surface and a venue. Player 0 serves first and starts at the near end."""

    players: tuple[Competitor, Competitor]
    surface: Surface
    venue: str

    @property
    def rollout(self) -> Rollout:
        """The same two, for playing without clips."""
        return Rollout((self.players[0].model, self.players[1].model), self.surface)

    def points(
        self, total: int | None, seed: int, best_of: int = 3
    ) -> Iterator[tuple[Point, Counter[str]]]:
        """Each point with the counts of its fallbacks (see RunReport).

        A new match starts when one ends. With no `total`, play stops there instead.
        """
        score = Score(Rules(best_of))
        for index in count() if total is None else range(total):
            point, compromises = self.point(seed, index, score)
            yield point, compromises
            score = score.after(int(point.winner == self.players[1].id))
            if score.winner is not None:
                if total is None:
                    return
                score = Score(score.rules)

    def point(self, seed: int, index: int, score: Score) -> tuple[Point, Counter[str]]:
        """A point depends on these three arguments and on nothing played before it."""
        rally = self.rally(score, np.random.default_rng([seed, index]))
        rally.play()
        return self.document(rally, score, seed, index), rally.compromises

    def rally(
        self, score: Score, random: np.random.Generator, line_up: tuple[int, int] | None = None
    ) -> Rally:
        """A point that is about to start."""
        near, server = line_up or self.line_up(score)
        players: dict[End, Competitor] = {"near": self.players[near], "far": self.players[1 - near]}
        end: End = "near" if server == near else "far"
        points = score.points[server], score.points[1 - server]
        return Rally(players, self.surface, end, score.side, random, points)

    def document(self, rally: Rally, score: Score, seed: int, index: int) -> Point:
        """The Point of a finished rally."""
        assert rally.winner
        return Point(
            surface=self.surface,
            near=rally.players["near"].id,
            far=rally.players["far"].id,
            server=(rally.faults or rally.shots)[0].player,
            winner=rally.players[rally.winner].id,
            faults=rally.faults,
            shots=rally.shots,
            side=rally.side,
            score=Scoreboard.of(score, (self.players[0].id, self.players[1].id)),
            seed=seed,
            index=index,
            venue=self.venue,
            looks={end: rally.players[end].look for end in ENDS},
            duration=rally.performers["near"].time,
            cuts=rally.cuts,
            motion={end: rally.performers[end].moves for end in ENDS},
        )

    def line_up(self, score: Score) -> tuple[int, int]:
        """Who is at the near end, and who serves: as the score says, if the clips allow it."""
        for server in (score.server, 1 - score.server):
            for near in (score.near, 1 - score.near):
                at_near = self.players[near].repertoire("near")
                at_far = self.players[1 - near].repertoire("far")
                serving = at_near if server == near else at_far
                if at_near.can_rally and at_far.can_rally and serving.serves:
                    return near, server
        first, second = (player.look.name for player in self.players)
        raise InputError(
            f"{first} and {second} have too few clips to play: each needs a stroke at opposite "
            "ends, and one of them a serve there.",
            "Ingest more footage, or pass --look stand-in.",
        )
