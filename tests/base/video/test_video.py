import os
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import av
import numpy as np
import pytest

from core.base.video import writer
from core.base.video.quality import quality
from core.base.video.reader import open_video
from core.errors import InputError, ShotcycleError
from core.output.render.canvas import as_yuv
from core.output.render.soundtrack import soundtrack
from tests.drawn import noise_video

COLOURS = np.array([(200, 120, 40), (30, 40, 210), (90, 220, 200), (128, 128, 128)], np.uint8)


QUALITY = quality(Path("nowhere"))


def frames(count):
    return [as_yuv(np.tile(COLOURS.repeat(32, axis=0), (64, 1, 1)))] * count


@pytest.mark.parametrize("on_path", [True, False], ids=["ffmpeg on PATH", "bundled ffmpeg"])
def test_video_is_h264_bt709_faststart_and_keeps_its_colours_and_its_words(
    tmp_path, monkeypatch, on_path
):
    if not on_path:
        monkeypatch.setenv("PATH", "")
    (folder := tmp_path / "it's 100%: here").mkdir()
    (segment := folder / "a.mp4").write_bytes(writer.encode(frames(7), (128, 64), 25, QUALITY))
    path, words = folder / "-né 100%: 'x'.mp4", 'Gaël "O\'Neil" a=b; #1 %{x} \\ [b] $(id)'
    sound = [piece.encoded() for piece in soundtrack([([], 14)], 25, QUALITY.audio_kbps)]
    writer.join(
        path,
        [(segment, 7)] * 2,
        25,
        sound,
        words,
        [writer.Chapter(0, "a"), writer.Chapter(7, words)],
    )
    with av.open(str(path)) as container:
        codec = container.streams.video[0].codec_context
        assert (codec.name, codec.pix_fmt) == ("h264", "yuv420p")
        assert (codec.colorspace, codec.color_primaries, codec.color_trc) == (1, 1, 1)
        assert (container.metadata["title"], container.metadata["comment"]) == (
            words,
            writer.NOTICE,
        )
        assert [chapter["metadata"]["title"] for chapter in container.chapters()] == ["a", words]
    assert path.read_bytes().index(b"moov") < path.read_bytes().index(b"mdat")
    decoded = [frame.pixels() for frame in open_video(path).frames()]
    assert len(decoded) == 14
    assert np.abs(decoded[10][32, 16::32].astype(int) - COLOURS).max() <= 3


def test_starting_ffmpeg_runs_no_python_in_a_forked_child(tmp_path):
    """There it would free other threads' objects, and some of PyAV's then never return."""
    trace, own = tmp_path / "freed", threading.local()

    class Held:
        def __del__(self):
            trace.write_text(str(os.getpid()))

    with ThreadPoolExecutor(1) as other:
        other.submit(lambda: setattr(own, "held", Held())).result()
        assert writer.encode(frames(3), (128, 64), 25, QUALITY)
        assert not trace.exists()


def test_a_failed_encode_is_explained():
    with pytest.raises(ShotcycleError, match="ffmpeg could not encode"):
        writer.encode(frames(300), (127, 63), 25, QUALITY)


@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [
        ("a.mp4", "libx264", {"x264-params": "keyint=30:open-gop=1:bframes=3"}),
        ("a.ts", "mpeg2video", {"g": "15", "bf": "2"}),
        ("a.mkv", "libx264", {"g": "40"}),
        ("a.avi", "mpeg4", {"g": "12"}),
    ],
)
def test_an_excerpt_is_small_and_decodes_to_the_same_frames(tmp_path, name, codec, options):
    picture = np.random.default_rng(0).integers(0, 255, (48, 64, 3), np.uint8)
    with av.open(str(tmp_path / name), "w") as container:
        stream = container.add_stream(codec, 25, options, width=64, height=48)
        for shift in range(500):
            container.mux(
                stream.encode(
                    av.VideoFrame.from_ndarray(
                        np.roll(picture + np.uint8(shift // 3), shift, 1), "bgr24"
                    )
                )
            )
        container.mux(stream.encode())
    video = open_video(tmp_path / name)
    whole = [frame.pixels() for frame in video.frames()]
    for first, last in ((0, 20), (59, 91), (388, 430), (470, 499)):
        part = video.excerpt(first, last)
        decoded = {frame.index: frame.pixels() for frame in part.frames()}
        assert all((decoded[index] == whole[index]).all() for index in range(first, last + 1))
        assert sum(map(len, part.parts())) < 0.4 * video.path.stat().st_size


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
