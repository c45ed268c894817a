import av
import numpy as np
import pytest

from core.base.video.aac import PACKET_SAMPLES, SAMPLE_RATE
from core.base.video.quality import quality
from core.base.video.writer import encode, join
from core.errors import ShotcycleError
from core.output.render import soundtrack as module
from core.output.render.sound import mix
from core.world.timeline import Impact, Sound

pytestmark = pytest.mark.media

FRAMES, SHORT_PIECE_PACKETS = 151, 10
SAMPLES = FRAMES * SAMPLE_RATE // 25
SOUNDS = [Sound(0.1 + 0.2003 * k, Impact(430, 0.016, 0.9), 0.6) for k in range(29)]
"""The hits pass through the joins of short pieces, from two packets after to several before."""
SOUNDS += [Sound(2, "applause", 0.05)]


@pytest.fixture
def segment(tmp_path):
    frames = [np.zeros(32 * 48, np.uint8)] * FRAMES
    (path := tmp_path / "a.mp4").write_bytes(encode(frames, (32, 32), 25, quality(tmp_path)))
    return path


def heard(segment, pieces):
    out = segment.with_name("b.mp4")
    join(out, [(segment, FRAMES)], 25, (piece.encoded() for piece in pieces), "", [])
    with av.open(str(out)) as video:
        return np.concatenate([frame.to_ndarray()[0] for frame in video.decode(audio=0)])


def test_sound_made_in_pieces_is_as_true_as_sound_made_at_once(segment, monkeypatch):
    (whole,) = module.soundtrack([(SOUNDS, FRAMES)], 25, 96)
    monkeypatch.setattr(module, "PIECE_PACKETS", SHORT_PIECE_PACKETS)
    pieces = module.soundtrack([(SOUNDS, FRAMES)], 25, 96)
    at_once, joined = heard(segment, [whole]), heard(segment, pieces)
    assert len(pieces) > 25 and SAMPLES <= len(joined) == len(at_once) < SAMPLES + PACKET_SAMPLES
    truth = mix(whole.cues, range(SAMPLES))
    errors = [np.abs(each[:SAMPLES] - truth) for each in (at_once, joined)]
    # With no lead for the encoder these are 1.5 and 1.4 times as large.
    assert errors[1].max() < 1.2 * errors[0].max() and errors[1].std() < 1.1 * errors[0].std()
    assert errors[0].std() < 0.15 * truth.std()


def test_a_joined_video_that_is_short_of_frames_is_an_error(segment):
    sound = [piece.encoded() for piece in module.soundtrack([([], FRAMES)], 25, 96)]
    with pytest.raises(ShotcycleError, match=f"wrote {FRAMES} frames of {FRAMES + 1}"):
        join(segment.with_name("b.mp4"), [(segment, FRAMES + 1)], 25, sound, "", [])
    with pytest.raises(ShotcycleError, match=r"could not write the video: .*No such file"):
        join(segment.parent / "none" / "b.mp4", [(segment, FRAMES)], 25, sound, "", [])
