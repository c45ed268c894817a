"""Pictures and videos whose truth is known."""

import av
import cv2
import numpy as np

from core.base.progress import Progress
from core.base.video.colour import is_high_definition
from core.tennis import court
from core.world.camera import Camera

CAMERA = Camera(1750, 639.5, 359.5, 0.01, 0.31, 0.002, 0.3, -31, 9.5)
SURROUND, INSIDE = (110, 150, 95), (150, 95, 60)


def empty_court(camera=CAMERA, size=(1280, 720)):
    large = camera.resized(2)
    image = np.full((size[1] * 2, size[0] * 2, 3), SURROUND, np.uint8)

    def fill(points, colour):
        outline = (large.project(np.array(points, float)) * 16).round().astype(np.int32)
        cv2.fillPoly(image, [outline], colour, cv2.LINE_AA, 4)

    fill(court.KEYPOINTS[[0, 1, 3, 2]], INSIDE)
    for start, stop in court.LINES:
        side = np.array([0, 0.05] if start[1] == stop[1] else [0.025, 0])
        fill([start - side, stop - side, stop + side, start + side], (240, 240, 240))
    cord = [(x, 0, court.net_height(x)) for x in np.linspace(-6.4, 6.4, 21)]
    fill(cord + [(x, y, z - 0.06) for x, y, z in cord[::-1]], (235, 235, 235))
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA)


def save_video(path, images, **options):
    with av.open(str(path), "w", options=options) as container:
        stream = container.add_stream("mpeg4", rate=25)
        stream.height, stream.width = images[0].shape[:2]
        stream.bit_rate = 4_000_000
        matrix = "itu709" if is_high_definition((stream.width, stream.height)) else "itu601"
        for image in images:
            frame = av.VideoFrame.from_ndarray(image, format="bgr24")
            container.mux(stream.encode(frame.reformat(format="yuv420p", dst_colorspace=matrix)))
        container.mux(stream.encode())
    return path


def noise_video(path, frames=50, **options):
    random = np.random.default_rng(len(path.name))
    return save_video(path, list(random.integers(0, 255, (frames, 48, 64, 3), np.uint8)), **options)


def snapshot(folder):
    """Every file under a folder, with its content."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Warnings(Progress):
    """Keeps what it is warned of."""

    def __init__(self):
        self.messages = []

    def warn(self, message):
        self.messages.append(message)
