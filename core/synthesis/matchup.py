"""Sets two players up against each other, and plays consecutive points under real scoring."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.behavior.player_model import PlayerModel
from core.behavior.profile import tour_profile
from core.errors import InputError
from core.library.library import Library, Match, Player
from core.progress import Progress
from core.synthesis.competitor import Competitor
from core.synthesis.rally import Rally
from core.synthesis.repertoire import Repertoire
from core.tennis.court import ENDS, End, Surface
from core.tennis.point import Point, Scoreboard
from core.tennis.scoring import Rules, Score
from core.tennis.strokes import STROKES


@dataclass(frozen=True)
class Matchup:
    players: tuple[Competitor, Competitor]
    surface: Surface
    venue: str

    def points(self, count: int, seed: int) -> Iterator[tuple[Point, Counter[str]]]:
        """Each point with its compromises. A new match starts when one ends."""
        score = Score(Rules())
        for index in range(count):
            point, compromises = self.point(seed, index, score)
            yield point, compromises
            score = score.after(int(point.winner == self.players[1].id))
            if score.winner is not None:
                score = Score(score.rules)

    def point(self, seed: int, index: int, score: Score) -> tuple[Point, Counter[str]]:
        """A point depends on these three arguments and on nothing played before it."""
        near, server = self.line_up(score)
        players: dict[End, Competitor] = {"near": self.players[near], "far": self.players[1 - near]}
        rally = Rally(players, self.surface, np.random.default_rng([seed, index]))
        winner = rally.play("near" if server == near else "far", score.side)
        point = Point(
            surface=self.surface,
            near=players["near"].id,
            far=players["far"].id,
            server=self.players[server].id,
            winner=players[winner].id,
            faults=rally.played.faults,
            shots=rally.played.shots,
            side=score.side,
            score=Scoreboard(
                players=(self.players[0].id, self.players[1].id),
                best_of=score.rules.best_of,
                sets=list(score.sets),
                games=score.games,
                points=score.points,
            ),
            seed=seed,
            index=index,
            venue=self.venue,
            duration=rally.performers["near"].time,
            cuts=rally.played.cuts,
            motion={end: rally.performers[end].moves for end in ENDS},
        )
        return point, rally.played.compromises

    def line_up(self, score: Score) -> tuple[int, int]:
        """Who is at the near end, and who serves: as the score says, if the clips allow it."""
        for server in (score.server, 1 - score.server):
            for near in (score.near, 1 - score.near):
                at_near = self.players[near].repertoires["near"]
                at_far = self.players[1 - near].repertoires["far"]
                serving = at_near if server == near else at_far
                if at_near.can_rally and at_far.can_rally and serving.serves:
                    return near, server
        first, second = (player.name for player in self.players)
        raise InputError(
            f"{first} and {second} have too few clips to play: each needs a stroke at opposite "
            "ends, and one of them a serve there.",
            "See what there is with 'shotcycle players', and ingest more footage.",
        )


def prepare_matchup(
    library: Library,
    first: str,
    second: str,
    surface: Surface | None = None,
    progress: Progress | None = None,
) -> Matchup:
    """Each player keeps the look of one match: the one they played together, if there is one."""
    players = library.find_player(first), library.find_player(second)
    looks = [_look(library, *players), _look(library, *players[::-1])]
    hands = {player.id: player.hand for player in library.players()}
    competitors: list[Competitor] = []
    for player, opponent, look in zip(players, players[::-1], looks, strict=True):
        clips = library.clips(player.id, look.id)
        profile = tour_profile().for_hand(player.hand)
        again = bool(competitors) and player == opponent
        competitors.append(
            Competitor(
                f"{player.id}-2" if again else player.id,
                player.name,
                PlayerModel(profile, library.shots(player.id), opponent.id, hands),
                {end: Repertoire([clip for clip in clips if clip.end == end]) for end in ENDS},
            )
        )
    matchup = Matchup((competitors[0], competitors[1]), surface or looks[0].surface, looks[0].venue)
    matchup.line_up(Score())
    for gap in dict.fromkeys(filter(None, map(_gaps, competitors))):
        (progress or Progress()).warn(gap)
    return matchup


def _look(library: Library, player: Player, opponent: Player) -> Match:
    clips: Counter[str] = Counter()
    for match, _, _, count in library.clip_counts(player.id):
        clips[match] += count
    matches = [match for match in library.matches() if match.id in clips]
    if not matches:
        raise InputError(f"{player.name} has no clips.", "Ingest footage that shows them whole.")
    return max(
        matches,
        key=lambda match: (
            opponent.id in (match.first_player, match.second_player),
            clips[match.id],
        ),
    )


def _gaps(player: Competitor) -> str:
    """One warning that names every stroke which is left out, or nothing."""
    missing = {end: set(STROKES) - player.repertoires[end].strokes for end in ENDS}
    both = missing["near"] & missing["far"]
    places = [("either end", both), *((f"the {end} end", missing[end] - both) for end in ENDS)]
    parts = [
        f"{', '.join(stroke for stroke in STROKES if stroke in strokes)} at {place}"
        for place, strokes in places
        if strokes
    ]
    return (
        f"Left out, because {player.name} has no clip of it: {'; '.join(parts)}." if parts else ""
    )
