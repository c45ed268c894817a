"""The two sprite networks against the defaults. Each is trained here, as `shotcycle train` does.

Completion: whole sprites of takes that training and donors never saw are cut off at the feet.
Light: half of a player's takes are darkened and tinted, so the true picture is known.
Kit: two real matches. No truth exists, so the colours of each band of the body are compared.
"""

import cv2
import numpy as np
from scipy.stats import wasserstein_distance

from core.base.training.recipe import Recipe
from core.capture.ingest.completing import Donors, PlayerSpan
from core.capture.ingest.footage import ingest_footage
from core.capture.vision.colours import gains, region_colours, regraded
from core.capture.vision.completion import MissingRegion, filled
from core.library.cutout import cutout
from core.library.take import SpriteStrip
from core.output.retouch.appearance import CycleGan
from core.output.retouch.canvas import METRE, SIDE, clip_frames, on_canvas, samples
from core.output.retouch.inpainting import PoseToImage
from core.output.retouch.plans import STEPS
from tests.shared_data import FOOTAGE, bench_library

CUT_METRES = (0.15, 0.3, 0.45)


def trained(kind, trainee, data):
    network = trainee(Recipe(kind=kind, name=kind, steps=STEPS, seed=0, options={}), data)
    network.run(range(STEPS))
    return network


def whole_cutouts(library, clips, every):
    cuts = []
    for take, _, end, frames in clip_frames(clips):
        sprites, cropped = SpriteStrip(library.take_path(take.id), end), take.tracks[end].cropped
        cuts += [
            cutout(take, sprites, end, frame) for frame in frames[::every] if not cropped[frame]
        ]
    return cuts


def colours(*cuts):
    each = [region_colours(cut.pixels, cut.pose[:, :2] - cut.corner, cut.metre) for cut in cuts]
    return np.nanmedian(each, axis=0)


def halves(clips):
    takes = sorted({clip.take.id for clip in clips})
    return ([clip for clip in clips if clip.take.id in takes[k::2]] for k in (0, 1))


def cut_off(cut, metres):
    """With the hidden joints at the edge, where the estimator puts them."""
    rows = len(cut.pixels) - round(metres * cut.metre)
    pose, edge = cut.pose.copy(), cut.corner[1] + rows
    pose[:, 1] = pose[:, 1].clip(max=edge - 1)
    return cut._replace(pixels=cut.pixels[:rows], pose=pose), MissingRegion(
        (9999, edge), np.empty((0, 4))
    )


def hidden_part(true, made, edge):
    """IoU below the edge, and the mean colour error where either has a pixel."""
    corner = np.array([true.corner[0] - round(true.metre), edge])
    size = true.pixels.shape[1] + 2 * round(true.metre), round(true.metre)
    a, b = (each.within(corner, size).astype(float) for each in (true, made))
    either = (a[..., 3] > 127) | (b[..., 3] > 127)
    both = (a[..., 3] > 127) & (b[..., 3] > 127)
    return both.sum() / either.sum(), np.abs(a - b)[either][:, :3].mean()


def completion(library, known, unseen):
    network = trained("completion", PoseToImage, {"canvases": samples(library, known)}).inpainter
    donors, cuts = (
        Donors(library.takes, map(PlayerSpan.of, known), "near"),
        whole_cutouts(library, unseen, 12),
    )
    for metres in CUT_METRES:
        scores = {"left cut off": [], "warped donor": [], "network": []}
        for true in cuts:
            cut, opening = cut_off(true, metres)
            if warped := donors.complete([cut], opening, colours(cut))[0]:
                posed = cut._replace(pose=warped.pose)
                painted = filled(posed, opening, lambda cut, at=opening: network.whole(cut, at))
                for name, made in zip(scores, (cut, warped, painted or cut), strict=True):
                    scores[name].append(hidden_part(true, made, opening.size[1]))
        print(f"Completion, {metres} m cut off, {len(scores['network'])} of {len(cuts)} kept:")
        for name, rows in scores.items():
            print("  {}: IoU {:.2f}, colour error {:.0f}".format(name, *np.mean(rows, axis=0)))


def in_evening_light(cut):
    alpha = cut.pixels[..., 3:]
    plain = (cut.pixels[..., :3] / np.maximum(alpha, 1)) ** 1.15 * (0.68, 0.8, 0.92)
    return cut._replace(pixels=np.dstack([(plain * alpha).round().astype(np.uint8), alpha]))


def repaintings(source, target):
    data = {"source": list(map(on_canvas, source)), "target": list(map(on_canvas, target))}
    network = trained("appearance", CycleGan, {k: np.array(v) for k, v in data.items()}).there
    gain = gains(colours(*source), colours(*target))
    return {
        "left alone": source,
        "colour transfer": [cut._replace(pixels=regraded(cut.pixels, gain)) for cut in source],
        "CycleGAN": list(map(network.repaint, source)),
    }


def light(library, known, unseen):
    true = whole_cutouts(library, unseen, 4)
    source, target = list(map(in_evening_light, true)), whole_cutouts(library, known, 4)
    for name, made in repaintings(source, target).items():
        errors = [
            np.abs(a.pixels.astype(int) - b.pixels)[a.pixels[..., 3] > 200][:, :3].mean()
            for a, b in zip(true, made, strict=True)
        ]
        print(f"Light, {name}: {np.mean(errors):.1f} levels from the true picture")


def bands(cuts):
    """The Lab colours of shirt, shorts and legs."""
    canvases, found = np.array(list(map(on_canvas, cuts))), []
    for top, bottom in ((-0.45, -0.1), (0.0, 0.25), (0.45, 0.7)):
        rows = canvases[:, round(SIDE / 2 + top * METRE) : round(SIDE / 2 + bottom * METRE)]
        solid = rows[rows[..., 3] > 240][None, :, :3] / np.float32(255)
        found.append(cv2.cvtColor(solid, cv2.COLOR_BGR2Lab)[0])
    return found


def kit(library):
    source, target = (
        whole_cutouts(library, near_clips(library, "djokovic", match), 1)
        for match in ("vienna", "miami")
    )
    for name, made in repaintings(source, target).items():
        distances = [
            np.linalg.norm([wasserstein_distance(a[:, k], b[:, k]) for k in range(3)])
            for a, b in zip(bands(made), bands(target), strict=True)
        ]
        print("Kit, {}: shirt {:.1f}, shorts {:.1f}, legs {:.1f} (Lab)".format(name, *distances))


def near_clips(library, player, match):
    return [clip for clip in library.clips(player, match) if clip.end == "near"]


def main():
    with bench_library() as library:
        for name in ("turin", "miami"):
            ingest_footage(library, [FOOTAGE / name])
        ingest_footage(
            library,
            [FOOTAGE / "assorted" / "djokovic_sonego_vienna.mp4"],
            names={"near": "Djokovic", "far": "Sonego"},
            match="vienna",
        )
        known, unseen = halves(near_clips(library, "sinner", "turin"))
        completion(library, known, unseen)
        light(library, known, unseen)
        kit(library)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
