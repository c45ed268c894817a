import av
import numpy as np
import pytest

from core.errors import InputError, ShotcycleError
from core.media import writer
from core.media.reader import open_video
from core.render.canvas import Canvas
from tests.drawn import noise_video

COLOURS = np.array([(200, 120, 40), (30, 40, 210), (90, 220, 200), (128, 128, 128)], np.uint8)


def frames(count):
    plate = np.tile(COLOURS.repeat(32, axis=0), (64, 1, 1))
    return [Canvas(plate, np.zeros((64, 128), np.uint8)).frame()] * count


@pytest.mark.parametrize("on_path", [True, False], ids=["ffmpeg on PATH", "bundled ffmpeg"])
def test_video_is_h264_bt709_faststart_and_keeps_its_colours(tmp_path, monkeypatch, on_path):
    if not on_path:
        monkeypatch.setenv("PATH", "")
    path = tmp_path / "-né 100%: 'x'.mp4"
    writer.write_video(path, frames(7), (128, 64), 25)
    with av.open(str(path)) as container:
        codec = container.streams.video[0].codec_context
        assert (codec.name, codec.pix_fmt) == ("h264", "yuv420p")
        assert (codec.colorspace, codec.color_primaries, codec.color_trc) == (1, 1, 1)
    assert path.read_bytes().index(b"moov") < path.read_bytes().index(b"mdat")
    decoded = [frame.pixels() for frame in open_video(path).frames()]
    assert len(decoded) == 7
    assert np.abs(decoded[3][32, 16::32].astype(int) - COLOURS).max() <= 3


def test_an_interrupted_or_failed_encode_leaves_no_file(tmp_path):
    def interrupted():
        yield from frames(3)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        writer.write_video(tmp_path / "a.mp4", interrupted(), (128, 64), 25)
    with pytest.raises(ShotcycleError, match="ffmpeg could not write"):
        writer.write_video(tmp_path / "a.mp4", frames(300), (127, 63), 25)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "options"), [("a.mp4", {}), ("a.mp4", {"movflags": "faststart"}), ("a.mkv", {})]
)
@pytest.mark.parametrize("kept", [0.3, 0.9])
def test_a_truncated_video_is_refused(tmp_path, name, options, kept):
    path = noise_video(tmp_path / name, 400, **options)
    assert len(open_video(path)) == 400
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match="truncated"):
        open_video(path)


def test_a_playlist_is_not_followed(tmp_path):
    noise_video(tmp_path / "real.mp4")
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile real.mp4\n")
    with pytest.raises(InputError, match="video"):
        open_video(tmp_path / "list.mp4")
