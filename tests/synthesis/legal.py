"""What must hold for every Point."""

from itertools import pairwise

import numpy as np
import pytest

from core.tennis.court import facing, lands_in
from core.tennis.rules import broken_rules


def assert_legal(point):
    assert not list(broken_rules(point))
    receiver = point.far if point.server == point.near else point.near
    assert len(point.faults) <= 2 and (len(point.faults) == 2) == (not point.shots)
    assert all(
        fault.stroke == "serve" and fault.outcome in ("net", "out") for fault in point.faults
    )
    for number, shot in enumerate(point.shots):
        assert shot.player == (receiver if number % 2 else point.server)
        assert (shot.stroke == "serve") == (number == 0)
        assert (shot.outcome == "in_play") == (number < len(point.shots) - 1)
    last = (point.shots or point.faults)[-1]
    assert (point.winner == last.player) == (last.outcome == "winner")

    for shot in point.hits:
        turn, flight = facing(point.end_of(shot.player)), shot.flight(point.surface)
        assert shot.contact[1] * turn < 0
        assert (flight.net_clearance < 0) == (shot.outcome == "net") == (shot.bounce is None)
        if shot.bounce:
            assert flight.bounce == pytest.approx(shot.bounce, abs=0.001)
            good = lands_in(
                *np.multiply(shot.bounce, turn), point.side if shot.stroke == "serve" else None
            )
            assert good == (shot.outcome != "out")
    for shot, reply in pairwise(point.shots):
        flight, seconds = shot.flight(point.surface), reply.time - shot.time
        assert flight.at(seconds)[:2] == pytest.approx(reply.contact[:2], abs=0.01)
        assert abs(flight.at(seconds)[2] - reply.contact[2]) < 0.39
        assert seconds < flight.second_bounce_time
        if reply.stroke != "overhead":
            assert (reply.time < shot.bounce_time) == reply.stroke.endswith("volley")
        assert shot.stroke != "serve" or reply.time > shot.bounce_time

    for moves in point.motion.values():
        assert (moves[0].start, moves[-1].stop) == (0, point.duration)
        for before, after in pairwise(moves):
            assert before.stop == after.start
            assert before.target == after.origin or after.start in point.cuts
        for move in moves:
            assert (move.take_stop - move.take_start) / (move.stop - move.start) < 1.26
