"""Copies of a video in the shapes that real files come in, made with ffmpeg."""

import struct
import subprocess

from core.base.video.program import ffmpeg_program

H264 = ["-c:v", "libx264", "-preset", "ultrafast", "-crf", "17"]
UPRIGHT = struct.pack(">9i", 1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 30)
QUARTER_TURN_LEFT = struct.pack(">9i", 0, -1 << 16, 0, 1 << 16, 0, 0, 0, 0, 1 << 30)
"""3 by 3 display matrices, in the fixed point of an MP4's track header."""
SHAPES = {
    "rotated.mp4": ["-vf", "transpose=1"],
    "variable rate.mkv": ["-vf", r"select='not(eq(mod(n\,7)\,3))'", "-fps_mode", "vfr"],
    "interlaced.ts": ["-vf", "fps=50,interlace", "-flags", "+ilme+ildct"],
    "10-bit.mp4": ["-pix_fmt", "yuv420p10le"],
    "4K.mp4": ["-vf", "scale=3840:2160"],
    "50 fps.mp4": ["-vf", "fps=50"],
    "60 fps.mp4": ["-vf", "fps=60000/1001"],
    "letterboxed.mp4": ["-vf", "pad=iw:iw*3/4:0:(oh-ih)/2"],
    "odd size.mp4": ["-vf", "scale=1001:563", "-pix_fmt", "yuv444p"],
    "anamorphic.mp4": ["-vf", "scale=iw*3/4:ih"],
    "Finale à Turin, l'été.mov": [],
}


def ffmpeg(*arguments):
    subprocess.run([ffmpeg_program(), "-v", "error", "-y", *map(str, arguments)], check=True)


def reshaped(source, folder, name):
    path = folder / name
    ffmpeg("-i", source, *SHAPES[name], *H264, path)
    if name == "rotated.mp4":
        set_display_matrix(path, QUARTER_TURN_LEFT)
    return path


def set_display_matrix(path, matrix):
    """Edits an MP4's track header, because no option for this works in both ffmpeg 5 and 7."""
    content = path.read_bytes()
    start = content.index(UPRIGHT, content.rindex(b"tkhd"))
    path.write_bytes(content[:start] + matrix + content[start + len(matrix) :])


def spliced_video(path, sources, filters=None):
    """One after another, at 720p and 25 frames a second. `filters` change some, by their place."""
    parts = [
        f"[{place}:v]{(filters or {}).get(place, 'null')},scale=1280:720,setsar=1,fps=25[v{place}];"
        for place in range(len(sources))
    ]
    joined = "".join(f"[v{place}]" for place in range(len(sources)))
    graph = f"{''.join(parts)}{joined}concat={len(sources)}"
    inputs = [word for source in sources for word in ("-i", source)]
    ffmpeg(*inputs, "-filter_complex", graph, "-pix_fmt", "yuv420p", *H264, path)
    return path
