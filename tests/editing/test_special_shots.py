"""Edits and reconstructions of lobs, drop shots, approaches, lets and net cords."""

import pytest

from core.capture.importers.notation import parse_point
from core.editing.edit import ImpossibleEditError, edit_point
from core.editing.named import named_point
from core.editing.replay import reconstruction
from core.editing.script import Cue
from core.synthesis.casting import matchup_of
from core.tennis.court import SERVICE_LINE
from core.tennis.point import Edit
from core.tennis.scoring import Score
from tests.synthesis.legal import assert_legal


@pytest.fixture(scope="module")
def point():
    return named_point("wimbledon-2019-championship-point")


@pytest.fixture
def edited(empty_library, point):
    matchup = matchup_of(empty_library, point)

    def edit(of=point, shot=3, **changes):
        result = edit_point(empty_library, of, Edit(shot=shot, **changes), matchup)
        assert_legal(result)
        return result

    return edit


def test_a_drive_becomes_a_lob_a_drop_shot_or_an_approach_and_back(edited):
    lob = edited(kind="lob", outcome="in_play")
    assert lob.shots[2].kind == "lob" and lob.shots[2].flight("grass").path[:, 2].max() > 3
    drop = edited(kind="drop").shots[2]
    assert (drop.kind, drop.stroke) == ("drop", "forehand_slice") and abs(drop.bounce[1]) < 4.5
    approach = edited(kind="approach", outcome="in_play").shots[2]
    assert approach.kind == "approach" and abs(approach.recovery[1]) < SERVICE_LINE + 1.5
    drive = edited(lob, kind="drive").shots[2]
    assert drive.kind == "drive" and drive.speed_kmh > lob.shots[2].speed_kmh + 20
    assert edited(lob, outcome="out").shots[2].kind == "lob"


def test_a_drop_shot_that_is_sent_deep_is_one_no_longer(edited, point):
    drop = edited(kind="drop")
    deep = (0.0, 9.0 if drop.shots[2].bounce[1] > 0 else -9.0)
    assert edited(drop, to=deep).shots[2].kind in ("drive", "approach")


def test_a_miss_becomes_a_winner_off_the_cord(edited):
    result = edited(net_cord=True, outcome="winner")
    assert result.shots[2].net_cord and result.winner == "federer"
    assert not edited(result, outcome="net").shots[2].net_cord


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"shot": 1, "kind": "lob"}, "serve is of no other kind"),
        ({"shot": 1, "net_cord": True}, "let or a fault"),
        ({"kind": "passing"}, "this is a drive"),
    ],
)
def test_what_the_situation_does_not_allow_is_refused(edited, changes, cause):
    with pytest.raises(ImpossibleEditError, match=cause) as refusal:
        edited(**changes)
    edited(**refusal.value.nearest.model_dump())


@pytest.mark.parametrize(
    ("first", "second", "kinds", "lets", "cords"),
    [
        ("cc4f28f+1m2o1*", "", "drive drive approach lob drive", 2, []),
        ("c6n", "c5b29u1s+3f1*", "drive drive drop approach passing", 2, []),
        ("4f27f+1b2h1f3*", "", "drive drive approach passing half_volley passing", 0, []),
        ("5b28s+3b2z^1f+2z1*", "", "drive drive approach passing drop passing drive", 0, []),
        ("4f28f;1*", "", "drive drive drive", 0, [2]),
    ],
)
def test_a_chart_s_special_shots_are_rebuilt(stand_ins, first, second, kinds, lets, cords):
    rally = parse_point(first, second)
    cues = [Cue(shot) for shot in (*rally.faults, *rally.shots)]
    point = reconstruction(stand_ins, cues, Score(), 0, (0, 0), "", False)
    assert_legal(point)
    assert [shot.kind for shot in point.shots] == kinds.split()
    assert len(point.lets) == lets and len(point.faults) == len(rally.faults)
    assert [place for place, shot in enumerate(point.shots) if shot.net_cord] == cords
