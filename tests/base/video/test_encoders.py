"""Which ffmpeg and which encoder are used. A script around the real ffmpeg plays the others."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

from core.base.video import encoder_trial
from core.base.video.encoder_trial import with_encoder_chosen
from core.base.video.program import choose_ffmpeg, ffmpeg_program
from core.base.video.quality import quality
from core.base.video.reader import count_frames
from core.base.video.writer import encode
from farm.health import run_checks

QUALITY = quality(Path("nowhere"))


@pytest.fixture
def fake(tmp_path, monkeypatch):
    real = ffmpeg_program()

    def install(encoders, body):
        listing = "".join(f" V....D {name} words\n" for name in encoders)
        (path := tmp_path / "ffmpeg").write_text(
            f"#!{sys.executable} -S\nimport os, sys\nwords = sys.argv[1:]\n"
            f"if words == ['-encoders']: print({listing!r}); sys.exit()\n"
            f"{body}\nos.execv({real!r}, ['ffmpeg', *words])\n"
        )
        path.chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
        return path

    return install


def test_an_ffmpeg_without_libx264_is_passed_over_and_doctor_says_so(fake, tmp_path, monkeypatch):
    monkeypatch.setenv("SHOTCYCLE_MODELS", str(tmp_path))
    path = fake(["libopenh264", "aac"], "sys.exit('Unknown encoder')")
    assert count_frames(encode([np.zeros(64 * 96, np.uint8)] * 3, (64, 64), 25, QUALITY)) == 3
    (result,) = (each for each in run_checks(tmp_path) if each.part == "ffmpeg")
    assert result.state == "note" and f"{path} lacks libx264" in result.detail
    assert choose_ffmpeg().used.path in result.detail and "apt install ffmpeg" in result.detail


AS_X264 = """
for option in ("-preset", "-rc", "-cq", "-b:v"):
    del words[words.index(option) : words.index(option) + 2]
words[words.index("h264_nvenc")] = "libx264"
"""
TWO_SESSIONS = """
import fcntl
for slot in "ab":
    lock = os.open(sys.argv[0] + slot, os.O_CREAT)
    os.set_inheritable(lock, True)
    try: fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB); break
    except OSError: pass
else: sys.exit("OpenEncodeSessionEx failed")
"""


@pytest.mark.parametrize(
    ("body", "at_once", "reason"),
    [
        (AS_X264 + TWO_SESSIONS, 2, None),
        (AS_X264 + TWO_SESSIONS, 3, "OpenEncodeSessionEx failed"),
        (AS_X264 + "words[words.index('mp4') + 1 : 0] = '-vf', 'negate'", 1, "pictures are not"),
    ],
    ids=["works", "too many at once", "wrong pictures"],
)
def test_a_gpu_encodes_only_after_a_trial(fake, monkeypatch, body, at_once, reason):
    path, warnings = fake(["libx264", "aac", "h264_nvenc"], body), []
    monkeypatch.setattr(encoder_trial, "DEVICE_FILES", {"h264_nvenc": (path,)})
    assert with_encoder_chosen(QUALITY, at_once, warnings.append).encoder == "libx264"
    monkeypatch.delenv("SHOTCYCLE_GPU")
    chosen = with_encoder_chosen(QUALITY, at_once, warnings.append)
    assert chosen.encoder == ("libx264" if reason else "h264_nvenc")
    assert [reason in warning for warning in warnings] == [True] * bool(reason)
