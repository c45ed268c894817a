import json
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.progress import Progress
from core.base.video.reader import count_frames
from core.errors import InputError
from core.library.clip_set import normalised_poses
from core.library.library import Library
from core.players.body import rig
from core.players.motion.finder import Finder, find_actions, other_examples, stroke_examples
from core.players.motion.graph import MotionGraph, NoPathError
from core.players.motion.sequence import ACTIONS, MOVES, Action, MotionSequence, footage_sequences
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.drill import drill_player, plan_drill
from core.synthesis.stand_in_motion import animate
from core.tennis.court import BASELINE, ENDS, facing

NAMES = ["forehand", "wait", "move_left"]
DRILL = ["serve", "Move-Left", "backhand", "move_right", "forehand"]


def made_up_graph(seed):
    random, actions = np.random.default_rng(seed), []
    for take in "abc":
        poses = np.cumsum(random.normal(0, 0.03, (48, 14, 2)), axis=0)
        reel = MotionSequence(take, 0, np.zeros(48, complex), poses)
        names = random.permutation(NAMES).tolist()
        actions += [Action(name, reel, 16 * k, 16 * k + 15) for k, name in enumerate(names)]
    return MotionGraph(actions, 0.22)


@settings(max_examples=40)
@given(st.integers(0, 999), st.lists(st.sampled_from(NAMES), min_size=2, max_size=4))
def test_the_path_is_the_cheapest_of_all_and_plays_the_actions_in_order(seed, names):
    graph = made_up_graph(seed)
    costs = [
        sum(graph.boundaries.cost[tuple(node)] for node in path)
        + sum(graph.edges.cost[one[1], other[0]] for one, other in pairwise(path))
        for path in product(*(graph.nodes.get(pair, []) for pair in pairwise(names)))
    ]
    if not np.isfinite(min(costs, default=np.inf)):
        with pytest.raises(NoPathError):
            graph.cheapest(names)
        return
    cost, stretches = graph.cheapest(names)
    assert cost == pytest.approx(min(costs))
    assert [each.name for each in stretches] == np.repeat(names, 2).tolist()
    assert all(each.first < each.last for each in stretches)


@pytest.mark.parametrize(
    ("name", "end"), [("federer", "near"), ("nadal", "near"), ("nadal", "far")]
)
def test_a_stand_in_performs_every_action_and_moves_to_their_own_left(empty_library, name, end):
    player, venue = drill_player(empty_library, name, Setup(), Progress())
    drill = plan_drill(player, venue, ACTIONS, end)
    course, bones = animate(drill.part, player.look.stand_in)
    frames = [round(25 * start) for _, start in drill.starts]
    assert abs(course.position[0, 1]) > BASELINE
    assert bones.sweet_spot[: frames[1], 2].max() > 2.5
    assert np.abs(np.diff(bones.place[:, rig.PELVIS], axis=0)).max() < 0.25
    for action, way in MOVES.items():
        first, last = frames[ACTIONS.index(action) :][:2]
        moved = (course.position[last] - course.position[first]) @ (1, 1j) * facing(end)
        assert (moved / way).real > 1


@pytest.mark.parametrize(
    ("words", "said"),
    [(["forhand"], "forehand"), (["move-left"] * 12, "leaves the court"), (["wait"] * 61, "60")],
)
def test_a_drill_that_cannot_be_is_explained(empty_library, words, said):
    with pytest.raises(InputError, match=said):
        plan_drill(*drill_player(empty_library, "federer", Setup(), Progress()), words)


def test_stand_ins_step_up_to_serve_and_walk_off(stand_in_points):
    for point in stand_in_points:
        assert point.motion[point.end_of(point.server)][0].take.startswith("studio.walk")
        for moves in point.motion.values():
            assert moves[-1].take.startswith("studio.walk") and min(m.rate for m in moves) > 0.5


def test_footage_is_performed_and_the_avatar_does_what_it_lacks(turin_copy, shotcycle, tmp_path):
    result = shotcycle("perform", "sinner", *DRILL, "--out", out := tmp_path / "a.mp4", "--json")
    made = json.loads(result.stdout)
    assert count_frames(out) == round(25 * made["seconds"]) and len(made["actions"]) == len(DRILL)
    player, venue = drill_player(Library(turin_copy), "sinner", Setup(), Progress())
    assert not plan_drill(player, venue, DRILL).by_avatar
    graph = player.footage("near").graph
    apart = next(pair for pair in product(graph.names, repeat=2) if pair not in graph.nodes)
    assert all(plan_drill(player, venue, words).by_avatar for words in (["overhead"], apart))


def test_strokes_are_found_at_another_pace_and_place_than_their_examples(empty_library):
    player, venue = drill_player(empty_library, "federer", Setup(), Progress())

    def reel(words, pace):
        drill = plan_drill(player, venue, words)
        course, bones = animate(drill.part, player.look.stand_in)
        frames = np.arange(0, len(course.times) - 1, pace).astype(int)
        about = (rig.joints(bones)[..., :2] - course.position[:, None])[..., :1]
        poses = normalised_poses(np.concatenate([about, rig.joints(bones)[..., 2:]], axis=-1))
        hits = [(round(25 * (at + 1) / pace), name) for name, at in drill.starts if "hand" in name]
        return MotionSequence(
            "a", 0, (course.position @ (1, 1j))[frames], poses[frames], tuple(hits)
        )

    shown = reel([*["forehand", "move-left", "backhand", "move-right"] * 3, "wait"], 1)
    new = reel(
        ["wait", "backhand", "move-right", "forehand", "forehand", "move-left", "wait"], 1.15
    )
    found = Finder([shown]).strokes(new, stroke_examples([shown]), other_examples([shown], 1))
    assert [name for _, name in found] == ["backhand", "forehand", "forehand"]
    # No two strokes are alike. A find is right within 0.2 s, as in the benchmark.
    assert [frame for frame, _ in found] == pytest.approx([hit for hit, _ in new.hits], abs=5)


def test_what_is_found_between_real_shots_goes_the_way_that_it_is_named(turin_home):
    actions = find_actions(footage_sequences(Library(turin_home).clips("fritz", "turin")), -1)
    moves = [
        -(reel.path[last] - reel.path[first]) / MOVES[name]
        for name, reel, first, last in actions
        if name in MOVES
    ]
    assert len(moves) >= 4 and min(np.real(moves)) > 0


def test_players_from_footage_end_a_point_in_calm_frames(turin_home):
    matchup = prepare_matchup(Library(turin_home), "sinner", "fritz")
    speeds = [
        np.linalg.norm(
            np.subtract(
                *(point.position_of(getattr(point, end), point.duration - t) for t in (0, 0.3))
            )
        )
        / 0.3
        for point, _ in matchup.points(20, 0)
        for end in ENDS
    ]
    assert np.percentile(speeds, 90) < 1.8
