"""Court keypoints against the labelled stills. Target: 97% within 7 px at 720p, in 0.3 s each."""

import time

import cv2
import numpy as np

from core.base.video.reader import read_image
from core.capture.vision.calibration import calibrate
from tests.shared_data import court_labels


def keypoint_errors(path, labelled):
    """Pixels at 720p; inf where no court is found."""
    image = read_image(path)
    view = calibrate(image)
    if view is None:
        return np.full(len(labelled), np.inf)
    return np.linalg.norm(view.keypoints - labelled, axis=1) * 720 / len(image)


def main():
    cv2.setNumThreads(1)
    labels = court_labels()
    keypoint_errors(*next(iter(labels.items())))  # Loads the compiled kernels.
    errors, seconds = [], []
    for path, labelled in labels.items():
        start = time.process_time()
        errors.append(keypoint_errors(path, labelled))
        seconds.append(time.process_time() - start)
    within = (np.array(errors) <= 7).mean()
    print(
        f"Courts in {len(labels)} stills: {within:.1%} of keypoints within 7 px, median "
        f"{np.median(errors):.1f} px; {np.mean(seconds):.2f} s a frame, at most "
        f"{max(seconds):.2f} s"
    )
    return int(within < 0.97 or np.mean(seconds) > 0.3)


if __name__ == "__main__":
    raise SystemExit(main())
