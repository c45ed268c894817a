"""What a body does on a path that is laid out for it. It is 1.85 m tall, at the near end."""

import numpy as np
import pytest

from core.players.body import rig
from core.players.body.animation import Contact, CycleSpan, animate_scene
from core.players.body.cycles import cycle_of
from core.synthesis.stand_in_motion import animate
from core.world import skeleton as s
from tests.broadcast import figure_of

OPPONENT_HITS = 25
"""The frame."""


@pytest.fixture(scope="module")
def figure(empty_library):
    changes = {"height": 1.85, "backhand": "two-handed"}
    return figure_of(empty_library, "federer").model_copy(update=changes)


def played(figure, kind, frames, goes, height=1.0, surface="hard", back=(0, 0)):
    """A second of waiting, and then a cycle. Gives the bones and the frame of the contact."""
    beside = {"forehand": 100, "backhand": -100, "serve": -12}.get(kind.partition("_")[0], 0)
    numbers = [frames, *goes, beside, round(100 * height), 32, *back]
    cycle = cycle_of(".".join(["studio", kind, *map(str, numbers)]))
    times, hit = np.arange(OPPONENT_HITS + frames + 30) / 25, OPPONENT_HITS + frames
    path = cycle.paths(times - 1)[0]
    position = np.column_stack([path.real * (1 if figure.hand == "right" else -1), path.imag])
    across = beside / 100 * (1 if figure.hand == "right" else -1)
    ball = (position[hit, 0] + across, position[hit, 1] + 0.4, height)
    waiting = cycle_of("studio.move.30.0.0.0.100.25.0.0")
    spans = [CycleSpan(waiting, 0, 0, 1, False), CycleSpan(cycle, 1, 0, 1, True)]
    contacts = [Contact(times[hit], ball)] if beside else []
    return animate_scene(figure, "near", times, position, spans, contacts, surface), hit


def balls_of_feet(bones):
    """(n, 2, 3)"""
    return np.stack(
        [
            bones.carried(rig.FOOT + side, (sign * 0.095, rig.BALL_OF_FOOT, 0))
            for side, sign in enumerate(rig.SIDES)
        ],
        axis=1,
    )


def shoulder_turn(bones):
    """Degrees to the left."""
    across = np.diff(rig.joints(bones)[:, s.SHOULDERS, :2], axis=1)[:, 0]
    return np.degrees(np.arctan2(across[:, 1], across[:, 0]))


def test_a_player_split_steps_as_the_opponent_hits(figure):
    bones, _ = played(figure, "forehand", 32, (100, 0))
    feet, hips = balls_of_feet(bones), bones.place[:, rig.PELVIS, 2]
    top, landed = OPPONENT_HITS + 2, OPPONENT_HITS + 8
    assert feet[top, :, 2].min() > 0.025
    assert hips[top] - hips[landed] > 0.06
    assert np.ptp(feet[landed, :, 0]) > 0.7


@pytest.mark.parametrize(("stroke", "way"), [("forehand", -1), ("backhand", 1)])
def test_the_shoulders_turn_early_and_come_through(figure, stroke, way):
    bones, hit = played(figure, stroke, 32, (0, 0))
    turn = way * shoulder_turn(bones)
    assert turn[hit - 13] > 45 and turn[hit - 13 : hit].max() > 70 and turn[hit + 7] < 15


def test_a_short_way_is_side_steps_and_a_long_one_crosses_over(figure):
    def least_apart(centimetres):
        feet = balls_of_feet(played(figure, "move", 36, (centimetres, 0))[0])
        return np.diff(feet[OPPONENT_HITS:, :, 0]).min()

    assert least_apart(110) > 0.1 and least_apart(480) < -0.3


def test_a_wide_ball_is_a_lunge_and_on_clay_a_slide(figure):
    def stop(surface):
        bones, hit = played(figure, "forehand", 30, (380, 0), surface=surface, back=(-300, 0))
        feet = balls_of_feet(bones)[hit - 4 : hit + 7]
        down = np.maximum(feet[1:, 1, 2], feet[:-1, 1, 2]) < 0.002
        return np.diff(feet[5, :, 0])[0], np.abs(np.diff(feet[:, 1, 0]))[down].sum()

    (hard_width, hard_slide), (clay_width, clay_slide) = stop("hard"), stop("clay")
    assert min(hard_width, clay_width) > 1.05
    assert hard_slide < 0.01 and clay_slide > 0.5


def test_a_point_passes_its_surface_on(stand_in_points):
    point = stand_in_points[0]
    assert point.part("far").surface == point.surface == "grass"


def test_a_server_leaps_and_lands_on_the_front_foot(figure):
    bones, hit = played(figure, "serve", 50, (0, 45), 2.85, back=(0, -100))
    feet = balls_of_feet(bones)
    assert np.ptp(feet[hit - 24 : hit - 6, 0], axis=0).max() < 0.02
    assert feet[hit, :, 2].min() > 0.08
    landing = hit + np.argmax(feet[hit:, 0, 2] < 0.002)
    assert 3 < landing - hit < 10 and feet[landing, 1, 2] > 0.25


def test_a_low_ball_bends_the_knees(figure):
    low, high = (played(figure, "backhand", 32, (-50, 0), height) for height in (0.4, 1.6))
    assert high[0].place[high[1], rig.PELVIS, 2] - low[0].place[low[1], rig.PELVIS, 2] > 0.15


def test_backhands_have_one_hand_or_two(figure):
    def apart(backhand):
        bones, hit = played(
            figure.model_copy(update={"backhand": backhand}), "backhand", 32, (0, 0)
        )
        wrists = rig.joints(bones)[hit : hit + 7, s.WRISTS]
        return np.linalg.norm(np.diff(wrists, axis=1), axis=-1)

    assert apart("two-handed").max() < 0.25 and apart("one-handed").min() > 0.35


def test_a_forehand_finishes_across_the_body_or_over_the_head(figure):
    def above_the_head(finish):
        own = figure.model_copy(update={"forehand_finish": finish})
        bones, hit = played(own, "forehand", 32, (0, 0))
        joints = rig.joints(bones)[hit : hit + 12]
        return (joints[:, s.WRISTS[1], 2] - joints[:, s.HEAD, 2]).max()

    assert above_the_head("across") < -0.05 and above_the_head("overhead") > 0.05


def test_a_left_hander_is_the_mirror_image(figure):
    right, _ = played(figure, "backhand", 30, (-200, 40))
    left, _ = played(figure.model_copy(update={"hand": "left"}), "backhand", 30, (-200, 40))
    assert left.place * (-1, 1, 1) == pytest.approx(right.place)


def test_strokes_differ_from_each_other_but_not_from_run_to_run(figure):
    def hand(frames):
        bones, hit = played(figure, "forehand", frames, (0, 0))
        return (bones.place[:, rig.HAND + 1] - bones.place[:, rig.PELVIS])[hit - 8]

    assert np.array_equal(hand(40), hand(40))
    assert np.ptp([hand(frames) for frames in range(40, 50)], axis=0).max() > 0.1


def test_a_walk_has_a_foot_down_and_arms_that_swing_against_the_legs(figure):
    bones, end = played(figure, "walk", 120, (0, 520))
    joints = rig.joints(bones)[OPPONENT_HITS + 30 : end - 15]
    assert joints[:, [*s.TOES, *s.HEELS], 2].min(axis=1).max() < 0.04
    assert joints[:, s.PELVIS, 2].min() > 0.48 * figure.height
    stride = np.diff(joints[:, s.ANKLES, 1])[:, 0]
    steps = np.flatnonzero(np.diff(np.sign(stride)))
    assert 1.4 < 25 / np.diff(steps).mean() < 2.1
    assert np.corrcoef(stride, np.diff(joints[:, s.WRISTS, 1])[:, 0])[0, 1] < -0.8


@pytest.mark.parametrize("skipped", [0.2, 0.64, 1.0, 1.6])
def test_motion_can_start_anywhere_in_a_rally(stand_in_points, skipped):
    point = next(point for point in stand_in_points if len(point.shots) > 5 and not point.faults)
    motion, start = point.part("near"), point.shots[1].time + skipped
    first, *rest = [move for move in motion.moves if move.stop > start + 1e-6]
    into = {"take_start": first.take_start + (start - first.start) * first.rate, "start": start}
    moves = [
        first.model_copy(update=into | {"origin": point.position_of(point.near, start)}),
        *rest,
    ]
    later = motion._replace(
        moves=[
            m.model_copy(update={"start": m.start - start, "stop": m.stop - start}) for m in moves
        ],
        hits=[
            h.model_copy(update={"time": h.time - start}) for h in motion.hits if h.time >= start
        ],
        frame_count=motion.frame_count - round(25 * start),
    )
    _, bones = animate(later, motion.look.stand_in)
    assert later.hits and np.abs(np.diff(bones.place[:, rig.PELVIS], axis=0)).max() < 0.35
    for hit in later.hits:
        assert bones.sweet_spot[round(25 * hit.time)] == pytest.approx(hit.contact, abs=0.01)
