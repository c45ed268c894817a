"""How likely each engine finds the places where held-out balls landed.

All three are asked about the same good balls after the serve, over the decoder's bins inside the
singles court, and none is told the stroke. Figures are mean natural logarithms.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np
import torch

from core.analysis.dataset import identities, is_placed
from core.base.arrays import Array
from core.library.shot_table import ShotRecord
from core.players.behavior.player_model import PlayerModel
from core.players.behavior.roster import Roster
from core.players.behavior.state import describe
from core.players.transformer.bins import ACROSS, ALONG, IN_COURT
from core.players.transformer.losses import box_of, chain_of
from core.players.transformer.rows import NAN, rallies_of, sign, windows_of
from core.players.transformer.store import BehaviorModel
from core.players.transformer.tokens import hide, tokens_of
from core.tennis.court import SURFACES, Surface, lands_in
from core.tennis.strokes import Stroke

_EDGES = [
    bins.edges[np.append(inside, False) | np.append(False, inside)]
    for bins, inside in zip((ACROSS, ALONG), IN_COURT, strict=True)
]
_RUNS_AROUND = 0.7
"""Metres into the backhand half up to which a ball is taken to be hit with the forehand."""


def is_scored(shot: ShotRecord) -> bool:
    good = shot.outcome in ("in_play", "winner") and lands_in(shot.bounce_x, shot.bounce_y)
    return good and is_placed(shot) and shot.stroke != "serve"


def baseline_scores(training: Sequence[ShotRecord], test: Sequence[ShotRecord]) -> Array:
    """For each scored shot of `test`. One histogram, whoever hits from wherever."""
    shares = _histogram(training)
    return np.log([shares[_cell(shot)] for shot in test if is_scored(shot)])


def kde_scores(roster: Roster, training: Sequence[ShotRecord], test: Sequence[ShotRecord]) -> Array:
    """The histogram takes the profile's place at the end of the back-off: the shipped profiles were
    fitted on matches that are held out here."""
    hands, fallback = roster.hands(), _histogram(training)
    people, own = {person.id: person for person in roster.people}, defaultdict(list)
    for shot in training:
        own[shot.player].append(shot)
    spins = Counter(s.spin_rpm < 0 for s in training if is_scored(s) and s.spin_rpm == s.spin_rpm)
    sliced = spins[True] / max(spins.total(), 1)

    @cache
    def model(player: str, opponent: str, surface: Surface) -> PlayerModel:
        profile = roster.profile(people[player], surface)
        return PlayerModel(profile, own[player], opponent, hands, surface)

    def share(shot: ShotRecord, stroke: Stroke) -> float:
        total, left, state = 0.0, 1.0, describe(shot)
        for level in model(shot.player, shot.opponent, shot.surface).levels(shot.number == 2):
            if answer := level.shots.placement(state, stroke):
                total += left * answer.say * answer.value.cell_share(_EDGES, _cell(shot))
                left *= 1 - answer.say
        return float(total + left * fallback[_cell(shot)])

    def score(shot: ShotRecord) -> float:
        strokes: tuple[Stroke, Stroke] = ("backhand", "backhand_slice")
        if sign(hands[shot.player]) * shot.contact_x > -_RUNS_AROUND:
            strokes = "forehand", "forehand_slice"
        return math.log((1 - sliced) * share(shot, strokes[0]) + sliced * share(shot, strokes[1]))

    return np.array([score(shot) for shot in test if is_scored(shot)])


@torch.inference_mode()
def transformer_scores(
    roster: Roster,
    trained: BehaviorModel,
    test: Sequence[ShotRecord],
    hidden: Sequence[str] = (),
    player: int = 0,
) -> Array:
    """It sees what it would in play, less the `hidden` fields. `player` chooses the decoder."""
    card, decoder, scores = trained.card, trained.decoder(player), []
    windows = windows_of(rallies_of(test), identities(roster, card), card.window)
    surfaces = [SURFACES.index(each) for each in card.surfaces]
    for rows, chosen in windows.batches():
        seen = rows.copy()
        hide(seen, (*card.hidden, *hidden))
        seen["surface"][~np.isin(seen["surface"], surfaces)] = NAN
        state = decoder.read(tokens_of(seen), chosen)[1]
        chain, box = chain_of(rows[chosen]), box_of(rows[chosen])
        each, ways = np.arange(len(box)), []
        for cut in (0, 1):
            chain.cut[:] = cut
            ways.append(
                sum(
                    decoder.log_shares(head, state, chain, box).numpy()[each, getattr(chain, head)]
                    for head in ("cut", "across", "along")
                )
            )
        scores.append(np.logaddexp(ways[0], ways[1]))
    return np.compress([is_scored(shot) for shot in test], np.concatenate(scores))


def _cell(shot: ShotRecord) -> tuple[int, int]:
    x, y = (
        int(np.searchsorted(edges[1:-1], value))
        for edges, value in zip(_EDGES, (shot.bounce_x, shot.bounce_y), strict=True)
    )
    return x, y


def _histogram(shots: Sequence[ShotRecord]) -> Array:
    """Each cell starts with one ball, so that none is impossible."""
    counts = np.ones([len(edges) - 1 for edges in _EDGES])
    for shot in filter(is_scored, shots):
        counts[_cell(shot)] += 1
    shares: Array = counts / counts.sum()
    return shares
