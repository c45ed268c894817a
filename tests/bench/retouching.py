"""The two sprite networks against the defaults. Each is trained here, as `shotcycle train` does.

Completion: whole sprites of takes that training and donors never saw are cut off at the feet.
Light: half of a player's takes are darkened and tinted, so the true picture is known.
Kit: two real matches. No truth exists, so the colours of each band of the body are compared.
"""

from functools import partial

import cv2
import numpy as np
from scipy.stats import wasserstein_distance

from core.base.training.recipe import Recipe
from core.capture.avatar.baking import bake
from core.capture.avatar.fitting import on_keypoints, posed
from core.capture.avatar.sightings import PlayerFrame, Stretch, read_sightings, usable_frames
from core.capture.avatar.store import frames_to_bake
from core.capture.ingest.completing import Donors, PlayerSpan
from core.capture.ingest.footage import ingest_footage
from core.capture.lifting.lift import joints_of
from core.capture.vision.colours import gains, region_colours, regraded
from core.capture.vision.completion import MissingRegion, filled
from core.library.cutout import cutout
from core.library.take import SpriteStrip
from core.output.render.bodies import draw_body
from core.output.retouch.appearance import CycleGan
from core.output.retouch.canvas import METRE, SIDE, clip_frames, on_canvas, samples
from core.output.retouch.inpainting import PoseToImage
from core.output.retouch.plans import STEPS
from core.players.behavior.roster import Roster
from core.players.body.avatar_appearance import avatar_body
from core.world.light import FLOODLIGHT
from core.world.timeline import CameraShot
from tests.shared_data import FOOTAGE, bench_library

CUT_METRES = (0.15, 0.3, 0.45)


def trained(kind, trainee, data):
    network = trainee(Recipe(kind=kind, name=kind, steps=STEPS, seed=0, options={}), data)
    network.run(range(STEPS))
    return network


def whole_frames(clips, every):
    for take, _, end, frames in clip_frames(clips):
        yield from ((take, end, k) for k in frames[::every] if not take.tracks[end].cropped[k])


def whole_cutouts(library, clips, every):
    return [
        cutout(take, SpriteStrip(library.take_path(take.id), end), end, frame)
        for take, end, frame in whole_frames(clips, every)
    ]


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


def avatar_painter(library, known):
    """Gives, for a frame, what draws the avatar on a cutout's joints. Only their depths are from
    the frame's own lifting."""
    roster = Roster(library)
    usual = roster.profile(roster.find(known[0].player), "hard").stand_in
    spans = [Stretch(s.take.id, s.end, s.start, s.stop) for s in map(PlayerSpan.of, known)]
    avatar = bake(read_sightings(library, frames_to_bake(usable_frames(library, spans))), usual)

    def paint(take, frame, cut):
        camera, pose = (
            take.camera(frame),
            np.column_stack([cut.pose[:, :2], np.ones(len(cut.pose))]),
        )
        seen = PlayerFrame(cut.pixels, camera, joints_of(take, "near")[frame], pose, "near")
        bones = posed([seen], on_keypoints(seen)[None], avatar.figure.height, avatar.figure.hand)
        shot = CameraShot("", [camera])
        pixels, *corner = draw_body(avatar_body(avatar, bones), 0, shot, FLOODLIGHT, 0.5).layer
        return cut._replace(pixels=pixels, corner=np.array(corner))

    return paint


def completion(library, known, unseen):
    network = trained("completion", PoseToImage, {"canvases": samples(library, known)}).inpainter
    donors = Donors(library.takes, map(PlayerSpan.of, known), "near")
    cuts, avatar = whole_cutouts(library, unseen, 12), avatar_painter(library, known)
    for metres in CUT_METRES:
        scores = {"left cut off": [], "warped donor": [], "network": [], "avatar": []}
        for true, (take, _, frame) in zip(cuts, whole_frames(unseen, 12), strict=True):
            cut, opening = cut_off(true, metres)
            if warped := donors.complete([cut], opening, colours(cut))[0]:
                painters = (
                    lambda cut, at=opening: network.whole(cut, at),
                    partial(avatar, take, frame),
                )
                painted = [
                    filled(cut._replace(pose=warped.pose), opening, each) for each in painters
                ]
                for name, made in zip(scores, (cut, warped, *painted), strict=True):
                    scores[name].append(hidden_part(true, made or cut, opening.size[1]))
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
