"""Cuts a video's sound into pieces, each of which any machine can mix and encode by itself."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from core.base.video.aac import SAMPLE_RATE, encode_packets, packets_for, samples_for
from core.output.render.sound import LONGEST_SOUND_SAMPLES, SoundCue, mix
from core.world.timeline import Sound

PIECE_PACKETS = 1400
"""Half a minute, which takes a worker a fraction of a second."""


class SoundPiece(NamedTuple):
    """A run of a video's AAC packets, the cues that may be heard in it, and its bit rate."""

    packets: range
    cues: list[SoundCue]
    kbps: int

    def encoded(self) -> bytes:
        return encode_packets(mix(self.cues, samples_for(self.packets)), self.kbps)


def soundtrack(
    segments: Iterable[tuple[Sequence[Sound], int]], frame_rate: int, kbps: int
) -> list[SoundPiece]:
    """From each segment's sounds and frame count. A sound runs on into the next segment."""
    cues, frames = [], 0
    for sounds, count in segments:
        first = frames * SAMPLE_RATE // frame_rate
        cues += [
            SoundCue(first + round(s.time * SAMPLE_RATE), s.source, s.loudness) for s in sounds
        ]
        frames += count
    cues.sort(key=lambda cue: cue.sample)
    starts = [cue.sample for cue in cues]

    def piece(packets: range) -> SoundPiece:
        samples = samples_for(packets)
        first = bisect_left(starts, samples.start - LONGEST_SOUND_SAMPLES)
        return SoundPiece(packets, cues[first : bisect_left(starts, samples.stop)], kbps)

    every = packets_for(frames * SAMPLE_RATE // frame_rate)
    return [piece(every[at : at + PIECE_PACKETS]) for at in range(0, len(every), PIECE_PACKETS)]
