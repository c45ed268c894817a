import numpy as np
import pytest

from core.players.body import rig
from core.players.body.posing import standing
from core.players.body.swings import controls_at, swing_name
from core.players.motion.body_clips import stand_in_clips
from core.synthesis.stand_in_motion import animate
from core.tennis.strokes import STROKES
from core.world import skeleton
from tests.mocap import FILES, RATE, measure_swings, read_bvh
from tests.synthesis.legal import assert_legal


@pytest.fixture(scope="module")
def performances(stand_in_points):
    return [
        (point, end, animate(point.part(end), look.stand_in)[1])
        for point in stand_in_points[:40]
        for end, look in point.looks.items()
    ]


def own_swing(stroke):
    """Three in a row, as the motion capture has them."""
    controls = np.tile(
        controls_at(swing_name(stroke, "two-handed", "across"), 2.0, np.arange(0, 3.5, 1 / RATE)),
        (3, 1),
    )
    joints = rig.joints(standing(controls))
    parts = {"Shoulder": skeleton.SHOULDERS, "Elbow": skeleton.ELBOWS, "Wrist": skeleton.WRISTS}
    parts |= {"Hip": skeleton.HIPS, "Knee": skeleton.KNEES, "Ankle": skeleton.ANKLES}
    return measure_swings(
        {
            side + part: joints[:, pair[side == "Right"]]
            for part, pair in parts.items()
            for side in ("Left", "Right")
        }
    )


def test_every_point_is_legal_and_every_stroke_is_played(stand_in_points):
    for point in stand_in_points:
        assert_legal(point)
    assert {shot.stroke for point in stand_in_points for shot in point.shots} == set(STROKES)


def test_the_library_has_the_paper_s_size(stand_ins):
    assert len(stand_in_clips(stand_ins.players[0].look.stand_in, "near")) >= 1500


def test_the_racket_meets_the_ball_in_the_playing_hand(performances):
    for point, end, bones in performances:
        for shot in (shot for shot in point.shots if point.end_of(shot.player) == end):
            frame = round(25 * shot.time)
            assert np.linalg.norm(bones.sweet_spot[frame] - shot.contact) < 0.06
            if shot.stroke == "forehand":
                to_the_right = (shot.contact[0] - bones.place[frame, rig.PELVIS, 0]) * (
                    1 if end == "near" else -1
                )
                assert (to_the_right > 0) == (shot.player == "federer")


def test_planted_feet_do_not_slide_and_nothing_jumps_or_sinks(performances):
    slides = []
    for point, _, bones in performances:
        runs_on = ~np.isin(np.arange(1, point.frame_count), [round(25 * cut) for cut in point.cuts])
        for side, sign in enumerate((-1, 1)):
            ball_of_foot = bones.carried(rig.FOOT + side, (sign * 0.095, rig.BALL_OF_FOOT, 0))
            down = ball_of_foot[:, 2] < 0.002
            slides += np.linalg.norm(np.diff(ball_of_foot[:, :2], axis=0), axis=1)[
                down[1:] & down[:-1] & runs_on
            ].tolist()
            assert ball_of_foot[:, 2].min() > -0.03 and down.mean() > 0.3
        assert (
            25 * np.linalg.norm(np.diff(bones.place[:, rig.PELVIS], axis=0), axis=1)[runs_on].max()
            < 11
        )
    assert np.mean(np.array(slides) > 0.01) < 0.01


@pytest.mark.parametrize("stroke", FILES)
def test_swings_have_the_timing_and_the_joint_angles_of_motion_capture(data, stroke):
    """The captured player swings gently and hits no ball, so ours may be quicker."""
    real, own = measure_swings(read_bvh(stroke)), own_swing(stroke)
    assert 0.3 < own.fast_seconds / real.fast_seconds < 1.3
    assert 0.7 < own.wrist_speed / real.wrist_speed < 2.6
    assert own.shoulder_turn == pytest.approx(real.shoulder_turn, abs=45)
    assert own.elbow == pytest.approx(real.elbow, abs=45)
    assert own.knee == pytest.approx(real.knee, abs=25)
