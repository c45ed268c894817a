"""What is heard of a point in directed coverage. Loudness is a share of full scale."""

from collections.abc import Iterator

from core.output.director.ball_mark import CALLED_SECONDS, LANDS_SECONDS
from core.output.director.line_calls import close_call
from core.output.director.rules import Scene, replay_reason, running_order, stake
from core.output.director.serve_routine import BOUNCE_SECONDS
from core.output.graphics.wipe import WIPE_FRAMES
from core.synthesis.sounds import BOUNCE, point_sounds
from core.tennis.point import FRAME_RATE, Point
from core.world.timeline import Impact, Sound

_ROUTINE_BOUNCE, _MARK_BOUNCE, _WIPE = 0.13, 0.2, 0.05
_CHEER, _GASP, _SWELL, _APPLAUSE_FOR_A_CALL = 0.07, 0.045, 0.05, 0.07
_REPLAY_LOUDNESS, _REPLAY_CRACK = 0.55, 0.25
"""Factors on a live impact."""
_EXCITEMENT_OF_ANY_POINT, _EXCITEMENT_PER_SHOT, _EXCITEMENT_OF_A_REPLAY = 0.05, 0.015, 0.35
_EXCITEMENT_OF_A_GAME, _EXCITEMENT_OF_A_SET, _CHEERING_FROM = 0.2, 0.5, 0.4


def excitement(point: Point) -> float:
    """How much the crowd makes of a point, from 0 to 1."""
    before, after = point.score_before, point.score_after
    scored = point.origin != "footage"
    return min(
        _EXCITEMENT_OF_ANY_POINT
        + _EXCITEMENT_PER_SHOT * len(point.shots)
        + _EXCITEMENT_OF_A_REPLAY * bool(point.shots and replay_reason(point))
        + _EXCITEMENT_OF_A_GAME * (scored and after.games != before.games)
        + _EXCITEMENT_OF_A_SET * (scored and after.sets != before.sets),
        1,
    )


def directed_sounds(point: Point) -> list[Sound]:
    """In seconds from the start of its segment."""
    heard, sounds, frame = point_sounds(point), [], 0
    for scene in running_order(point):
        own = list(_of_scene(point, scene, heard))
        if scene.wiped and frame:
            own.append(Sound(-WIPE_FRAMES / FRAME_RATE, "wipe", _WIPE))
        sounds += [each._replace(time=max(each.time + frame / FRAME_RATE, 0)) for each in own]
        frame += scene.frames
    return sounds


def _of_scene(point: Point, scene: Scene, heard: list[Sound]) -> Iterator[Sound]:
    if scene.kind == "server":
        yield from (Sound(time, BOUNCE, _ROUTINE_BOUNCE) for time in BOUNCE_SECONDS)
    elif scene.kind == "mark":
        yield Sound(0, "swell", _SWELL)
        yield Sound(LANDS_SECONDS, _slowed(BOUNCE, 3), _MARK_BOUNCE)
        yield Sound(CALLED_SECONDS, "applause", _APPLAUSE_FOR_A_CALL)
    elif scene.kind == "live":
        live = [*heard, *_voices(point, heard)]
        yield from (each._replace(time=each.time - scene.start) for each in live)
    else:
        for time, source, loudness in heard:
            at = (time - scene.start) * scene.slowed
            if isinstance(source, Impact) and 0 <= at < scene.frames / FRAME_RATE:
                yield Sound(at, _slowed(source, scene.slowed), _REPLAY_LOUDNESS * loudness)


def _voices(point: Point, heard: list[Sound]) -> Iterator[Sound]:
    applause = next((each.time for each in heard if each.source == "applause"), None)
    if applause is not None and (level := excitement(point)) > _CHEERING_FROM:
        yield Sound(applause, "cheer", _CHEER * level)
    elif close_call(point) or (not point.shots and stake(point)):
        yield Sound(
            max(each.time for each in heard) if applause is None else applause, "gasp", _GASP
        )


def _slowed(impact: Impact, times: int) -> Impact:
    """Its pitch falls by less than a tape's would, which small loudspeakers would lose."""
    pitch = round(impact.pitch_hz / times**0.7)
    return Impact(pitch, impact.decay_seconds * times, impact.crack * _REPLAY_CRACK)
