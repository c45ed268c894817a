"""Recordings as broadcasts, phones, discs and editors leave them."""

import subprocess
import sys
from dataclasses import replace

import av
import numpy as np
import pytest

from core.base.video import decoder, excerpt
from core.base.video.folders import video_files
from core.base.video.reader import open_video
from core.base.video.sound import STEP, onsets
from core.errors import InputError
from tests.awkward_files import ffmpeg
from tests.drawn import Warnings

BITS, TS_PACKET_BYTES = 8, 188
X264 = ["-c:v", "libx264", "-preset", "veryfast", "-pix_fmt", "yuv420p", "-sc_threshold", "0"]
CODINGS = {
    "closed.ts": [*X264, "-g", "20"],
    "open.ts": [*X264, "-x264-params", "keyint=20:open-gop=1:b-adapt=0"],
    "refresh.ts": [*X264, "-x264-params", "keyint=20:intra-refresh=1"],
    "mpeg2.m2ts": ["-c:v", "mpeg2video", "-g", "15", "-bf", "2", "-q:v", "2"],
    "disc.VOB": ["-c:v", "mpeg2video", "-g", "15", "-bf", "2", "-q:v", "2", "-f", "vob"],
    "raw.h264": [*X264, "-g", "20"],
    "reordered.avi": [*X264, "-g", "20"],
    "editor.mov": ["-c:v", "prores_ks"],
    "editor.mxf": ["-c:v", "dnxhd", "-profile:v", "dnxhr_lb", "-pix_fmt", "yuv422p"],
}


def counting(path, options, numbers=range(100), size=(256, 128), click_at=None):
    """Each frame shows its own number in binary, over noise that keeps its packet large."""
    bits = (np.array(numbers)[:, None] >> np.arange(BITS) & 1) * 180
    pictures = bits.repeat(size[0] // BITS, axis=1)[:, None].repeat(size[1], axis=1)
    pictures += np.random.default_rng(0).integers(20, 50, pictures.shape)
    (raw := path.with_name(f".{path.name}.raw")).write_bytes(pictures.astype(np.uint8).tobytes())
    source = ["-f", "rawvideo", "-pix_fmt", "gray", "-s", "{}x{}".format(*size), "-i", raw]
    if click_at is not None:
        sound = f"(random(0)-0.5)*(0.01+between(t,{click_at},{click_at + 0.01}))"
        source += ["-f", "lavfi", "-i", f"aevalsrc='{sound}':d={len(numbers) / 25}", "-c:a", "mp2"]
    ffmpeg(*source, *options, path)
    return path


def shown(frame):
    row = frame.pixels()[frame.shape.size[1] // 2, :, 1].reshape(BITS, -1).mean(axis=1)
    return int((row > 125) @ 2 ** np.arange(BITS))


def without_start(path, share):
    data = path.read_bytes()
    path.write_bytes(data[int(share * len(data)) // TS_PACKET_BYTES * TS_PACKET_BYTES :])
    return path


def sent_elsewhere(part, folder):
    copies = [folder / f"{number}.part" for number, _ in enumerate(part.parts())]
    for copy, data in zip(copies, part.parts(), strict=True):
        copy.write_bytes(data)
    return replace(part, path=folder / "not on this machine", copies=tuple(copies))


@pytest.mark.parametrize("name", CODINGS)
def test_a_frame_has_one_number_wherever_reading_starts_and_on_any_machine(
    tmp_path, monkeypatch, name
):
    monkeypatch.setattr(excerpt, "PART_BYTES", 30_000)
    video = open_video(counting(tmp_path / name, CODINGS[name]))
    assert [(f.index, shown(f)) for f in video.frames()] == [(k, k) for k in range(100)]
    assert video.times == pytest.approx(np.arange(100) / 25, abs=0.021)
    for first, last in ((0, 3), (39, 41), (58, 58), (75, 99)):
        part = video.excerpt(first, last)
        for frames in part.frames(), sent_elsewhere(part, tmp_path).frames():
            assert [(f.index, shown(f), f.lost) for f in frames] == [
                (k, k, False) for k in range(first, last + 1)
            ]


@pytest.mark.parametrize("name", ["closed.ts", "open.ts", "mpeg2.ts"])
def test_a_recording_that_starts_between_key_frames_keeps_its_sound_in_step(tmp_path, name):
    options = CODINGS[name.replace("mpeg2.ts", "mpeg2.m2ts")]
    video = open_video(without_start(counting(tmp_path / name, options, click_at=2.4), 0.07))
    numbers = [shown(frame) for frame in video.frames()]
    assert 10 < numbers[0] <= 20 and numbers == list(range(numbers[0], 100))
    assert len(video) == len(numbers) and not video.shows_every_packet
    assert shown(next(video.excerpt(50, 50).frames())) == numbers[50]
    assert numbers[video.frame_at(STEP * onsets(video).argmax())] == 60


def test_joined_recordings_have_one_clock_and_one_size(tmp_path):
    small = counting(tmp_path / "a.ts", CODINGS["closed.ts"], range(30), (128, 64), click_at=9)
    large = counting(tmp_path / "b.ts", CODINGS["closed.ts"], range(30, 90), click_at=1.2)
    (joined := tmp_path / "joined.ts").write_bytes(small.read_bytes() + large.read_bytes())
    video = open_video(joined)
    assert [shown(frame) for frame in video.frames()] == list(range(90))
    assert {frame.pixels().shape for frame in video.frames()} == {(128, 256, 3)}
    assert video.times == pytest.approx(np.arange(90) / 25)
    assert shown(next(video.excerpt(55, 55).frames())) == 55
    assert video.frame_at(STEP * onsets(video).argmax()) == 60


def test_a_part_of_another_shape_gets_bars_and_is_not_stretched(tmp_path):
    square = counting(tmp_path / "a.ts", X264, [255] * 8, (64, 64))
    wide = counting(tmp_path / "b.ts", X264, range(8))
    (joined := tmp_path / "joined.ts").write_bytes(wide.read_bytes() + square.read_bytes())
    lit = list(open_video(joined).frames())[-1].pixels()[..., 1] > 100
    assert lit[:, 64:192].all() and lit.sum() == 128 * 128


def test_a_glitch_moves_no_later_frame_and_a_long_loss_is_refused(tmp_path):
    path = counting(tmp_path / "a.mov", CODINGS["editor.mov"])
    with av.open(str(path)) as container:
        places = [packet.pos for packet in container.demux(video=0) if packet.size]

    def spoil(frames):
        with path.open("r+b") as file:
            for frame in frames:
                file.seek(places[frame])
                file.write(bytes(32))

    spoil([40, 41])
    frames = list(open_video(path).frames())
    assert [shown(frame) for frame in frames[38:44]] == [38, 39, 39, 39, 42, 43]
    assert [frame.index for frame in frames if frame.lost] == [40, 41]
    spoil(range(40, 80))
    with pytest.raises(InputError, match="frames 40 to 79 cannot be decoded"):
        list(open_video(path).frames())


def test_a_file_of_key_frames_alone_is_never_held_in_memory(tmp_path):
    noise = "nullsrc=s=640x360:d=0.04,geq=random(1)*255:128:128"
    ffmpeg("-f", "lavfi", "-i", noise, "-c:v", "prores_ks", "-q:v", "1", tmp_path / "one.mov")
    ffmpeg("-stream_loop", 600, "-i", tmp_path / "one.mov", "-c", "copy", tmp_path / "long.mov")
    script = """
import re, sys
from pathlib import Path
from core.base.video.reader import open_video
peak = lambda: 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
before, video = peak(), open_video(Path(sys.argv[1]))
assert next(video.excerpt(300, 600).frames()).index == 300
print(sum(map(len, video.excerpt(0, 600).parts())), peak() - before)
"""
    output = subprocess.check_output([sys.executable, "-c", script, tmp_path / "long.mov"])
    (tmp_path / "long.mov").unlink()
    sent, growth = map(int, output.split())
    assert sent > 10 * excerpt.PART_BYTES and growth < 5 * excerpt.PART_BYTES


PATCHES = np.array([(150, 95, 60), (70, 110, 190), (100, 150, 95), (128, 128, 128), (30, 30, 30)])
"""BGR: a hard court, clay, grass and two greys."""


def hdr_signal(transfer):
    """The patches as RGB from 0 to 1, by BT.2087 and BT.2100, with white at 203 nits."""
    to_bt2020 = [[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]]
    nits = 203 * (PATCHES[:, ::-1] / 255) ** 2.4 @ np.transpose(to_bt2020)
    if transfer == "smpte2084":
        power = (nits / 10_000) ** 0.1593017578125
        return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375
    luminance = nits @ (0.2627, 0.6780, 0.0593) / 1000
    scene = nits / 1000 * luminance[:, None] ** (-0.2 / 1.2)
    bright = 0.17883277 * np.log(np.maximum(12 * scene - 0.28466892, 1e-6)) + 0.55991073
    return np.where(scene <= 1 / 12, np.sqrt(3 * scene), bright)


@pytest.mark.parametrize(
    ("size", "red_and_blue", "transfer", "tags"),
    [
        ((1280, 16), (0.2126, 0.0722), None, []),
        ((640, 16), (0.299, 0.114), None, []),
        ((1280, 16), (0.299, 0.114), None, ["-colorspace", "smpte170m"]),
        ((640, 16), (0.2627, 0.0593), "arib-std-b67", ["-colorspace", "bt2020nc"]),
        ((640, 16), (0.2627, 0.0593), "smpte2084", ["-colorspace", "bt2020nc"]),
    ],
    ids=["untagged HD", "untagged SD", "HD tagged as SD", "HLG", "PQ"],
)
def test_colours_come_out_as_bt709(tmp_path, size, red_and_blue, transfer, tags):
    red, green, blue = (hdr_signal(transfer) if transfer else PATCHES[:, ::-1] / 255).T
    of_red, of_blue = red_and_blue
    luma = of_red * red + (1 - of_red - of_blue) * green + of_blue * blue
    chroma = (blue - luma) / (2 - 2 * of_blue), (red - luma) / (2 - 2 * of_red)
    levels = np.array([64 + 876 * luma, *(512 + 896 * each for each in chroma)]).round()
    planes = levels.repeat(size[0] // len(PATCHES), axis=1)[:, None].repeat(size[1], axis=1)
    (tmp_path / "raw").write_bytes(planes.astype("<u2").tobytes() * 2)
    tags = [*tags, *(["-color_trc", transfer, "-color_primaries", "bt2020"] if transfer else [])]
    source = ["-f", "rawvideo", "-pix_fmt", "yuv444p10le", "-s", "{}x{}".format(*size), *tags]
    ffmpeg(*source, "-i", tmp_path / "raw", "-c:v", "ffv1", *tags, tmp_path / "a.mkv")
    pixels = next(open_video(tmp_path / "a.mkv").frames()).pixels()
    assert np.abs(pixels[8, size[0] // 10 :: size[0] // 5] - PATCHES).max() <= 2


def test_a_title_in_an_old_encoding_does_no_harm(tmp_path):
    path = counting(tmp_path / "a.mkv", [*X264, "-metadata", "title=Ga_l Monfils"], range(5))
    path.write_bytes(path.read_bytes().replace(b"Ga_l", "Gaël".encode("latin-1")))
    assert len(open_video(path)) == 5


def test_a_folder_gives_whatever_decodes_and_names_the_rest(tmp_path):
    (tmp_path / "VIDEO_TS").mkdir()
    videos = [
        counting(tmp_path / "00001.m2ts", X264, range(5)),
        counting(tmp_path / "VIDEO_TS" / "VTS_01_1.VOB", CODINGS["disc.VOB"], range(5)),
        counting(tmp_path / "recording", [*X264, "-f", "mpegts"], range(5)),
    ]
    ffmpeg("-f", "lavfi", "-i", "sine=d=0.1", tmp_path / "sound.wav")
    ffmpeg("-i", videos[0], "-frames:v", 1, "-f", "mjpeg", tmp_path / "still.thm")
    (tmp_path / "notes.txt").write_text("First set\n" * 2000)
    (tmp_path / "shots.csv").write_text("video,frame\n")
    progress = Warnings()
    assert video_files([tmp_path], progress) == videos
    assert progress.messages == [
        f"Passed over in {tmp_path}, as not video: notes.txt, sound.wav, still.thm."
    ]
    for video in videos:
        video.unlink()
    with pytest.raises(InputError, match=r"holds no video files, only notes\.txt"):
        video_files([tmp_path], progress)


@pytest.mark.parametrize(
    ("device", "switch", "used"),
    [("right", "", True), ("right", "off", False), ("absent", "", False), ("wrong", "", False)],
)
def test_a_device_decodes_only_after_it_has_given_the_right_pictures(
    tmp_path, monkeypatch, device, switch, used
):
    """The CPU's decoder plays the device."""
    on_cpu, uses = decoder.Coding.decoder, []

    def on_device(coding, name=None, *, on_trial=False):
        context = on_cpu(coding)
        uses.extend([name] * (bool(name) and not on_trial))
        if name and device == "absent":
            raise av.error.ExternalError(1, "Cannot load libcuda")
        if name and device == "wrong":
            context.options = {"skip_idct": "all"}
        return context

    video = open_video(counting(tmp_path / "a.m2ts", CODINGS["mpeg2.m2ts"], range(200, 220)))
    monkeypatch.setattr(decoder.Coding, "decoder", on_device)
    monkeypatch.setattr(decoder, "hwdevices_available", lambda: ["cuda"])
    monkeypatch.setattr(decoder, "_tried", {})
    monkeypatch.setenv("SHOTCYCLE_GPU", switch)
    assert [shown(frame) for frame in video.frames()] == list(range(200, 220))
    assert uses == ["cuda"] * used
