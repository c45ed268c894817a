"""Avatars against real frames that their bake never saw, and the time that baking takes.

Every fourth second of each player's footage is held out. A held-out frame's pose is fitted to its
keypoints and its matte, with the avatar's shape fixed; the overlap from the keypoints alone is
given too. The colour error is the mean difference in levels, where both the matte and the body are
solid, as a share of that of the same body in the flat colours of its kit, under the same light.
For that, each of the two is first lined up with the frame by its own colours.

Targets: overlap 0.82 near and 0.72 far; colour error 0.7; baking a tenth of the ingest.
"""

import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np

from core.capture.avatar.baking import bake
from core.capture.avatar.fitting import BodyFitter, on_keypoints, overlaps, posed
from core.capture.avatar.sightings import read_sightings, stretches_of, usable_frames
from core.capture.avatar.store import bake_avatars, frames_to_bake
from core.capture.ingest import footage
from core.library.avatar import NO_CHANGE
from core.library.library import Library
from core.output.render.bodies import draw_body
from core.output.render.layer import Layer, common_window
from core.players.behavior.roster import Roster
from core.players.body.avatar_appearance import avatar_body, shape_of
from core.players.body.kit_texture import kit_texture
from core.players.body.shape import body_lofts
from core.tennis.court import ENDS
from core.tennis.look import bgr
from core.world.light import FLOODLIGHT
from core.world.timeline import CameraShot
from tests.shared_data import FOOTAGE, bench_library

OVERLAPS, COLOUR_ERROR, BAKING = {"near": 0.82, "far": 0.72}, 0.7, 0.1
SCORED = 120
FLAT = {"shirt": "shirt", "sleeve": "shirt", "shorts": "shorts", "skirt": "shorts", "shoe": "shoes"}


def in_flat_kit(avatar):
    """The head keeps a drawn face, hair and headwear."""
    kit, shape = avatar.figure.kit, shape_of(avatar)
    texture = kit_texture(kit, shape, len(avatar.texture))[..., :3].copy()
    for loft in body_lofts(shape):
        if loft.name in (*FLAT, "leg", "arm", "hand", "thumb"):
            texture[loft.chart.texels(len(texture))] = bgr(
                getattr(kit, FLAT.get(loft.name, "skin"))
            )
    return type(avatar)(
        **vars(avatar) | {"texture": texture, "views": 0 * avatar.views + NO_CHANGE}
    )


def colour_errors(avatar, sightings, bones):
    body, errors = avatar_body(avatar, bones), []
    for frame, each in enumerate(sightings):
        shot = CameraShot("", [each.camera], shutter=0)
        drawn = draw_body(
            body._replace(appearance=Bare(body.appearance)), frame, shot, FLOODLIGHT, 0.5
        )
        real, own = (
            p.astype(float) for p in common_window(Layer(each.pixels, 0, 0), drawn.layer, 0)[2]
        )
        both = (real[..., 3] > 200) & (own[..., 3] > 200)
        real, own = (255 * p[both][:, :3] / p[both][:, 3:] for p in (real, own))
        errors.append(np.abs(real - own).mean() if both.any() else np.nan)
    return np.array(errors)


class Bare:
    """Without the racket, whose pose is not known."""

    def __init__(self, appearance):
        self.meshes = lambda *view: appearance.meshes(*view)[:1]


def scores(library, match, player):
    roster = Roster(library)
    usual = roster.profile(roster.find(player), "hard").stand_in
    frames = usable_frames(library, stretches_of(library, match, player))
    held = [int(library.take(each.take).times[frame]) % 4 == 1 for each, frame in frames]
    seen, unseen = ([f for f, out in zip(frames, held, strict=True) if out == k] for k in (0, 1))
    avatar = bake(read_sightings(library, frames_to_bake(seen)), usual)
    sightings = read_sightings(library, unseen[:: len(unseen) // SCORED + 1])
    shape, figure = shape_of(avatar), avatar.figure
    fitter = BodyFitter(sightings, figure.height, figure.hand)
    fitted = fitter.to_mattes(shape, reshape=False)
    rough = posed(
        sightings, np.array(list(map(on_keypoints, sightings))), figure.height, figure.hand
    )
    columns = [fitted.overlaps, overlaps(sightings, shape, rough)]
    columns += [
        colour_errors(each, sightings, fitter.to_colours(fitted, each.texture).bones)
        for each in (avatar, in_flat_kit(avatar))
    ]
    ends = np.array([each.end for each in sightings])
    return {end: np.column_stack(columns)[ends == end] for end in ENDS}


def baking_share(*paths, **names):
    spent = []

    def timed(*arguments):
        start = time.process_time()
        bake_avatars(*arguments)
        spent.append(time.process_time() - start)

    with tempfile.TemporaryDirectory() as scratch, patch.object(footage, "bake_avatars", timed):
        start = time.process_time()
        footage.ingest_footage(Library(Path(scratch)), list(paths), names=names)
        return spent[0] / (time.process_time() - start - spent[0])


def main():
    missed = False
    with bench_library("turin", "miami") as library:
        for match in (each for each in library.matches() if each.id in ("turin", "miami")):
            both = [scores(library, match.id, p) for p in (match.first_player, match.second_player)]
            for end in ENDS:
                rows = np.concatenate([each[end] for each in both])
                overlap, rough, error, flat = np.nanmean(rows, axis=0)
                print(
                    f"{match.id}, {end}, {len(rows)} frames: overlap {overlap:.3f} (target "
                    f"{OVERLAPS[end]}; {rough:.3f} from keypoints alone); colour error "
                    f"{error:.1f}, {error / flat:.2f} of a flat kit's (target {COLOUR_ERROR})"
                )
                missed |= overlap < OVERLAPS[end] or error / flat > COLOUR_ERROR
    clip = FOOTAGE / "assorted" / "dimitrov_tsitsipas_paris.mp4"
    for label, share in (
        ("Miami", baking_share(FOOTAGE / "miami")),
        ("one clip of 10 s", baking_share(clip, near="A", far="B")),
    ):
        print(f"Baking {label}: {share:.3f} of the rest of its ingest (target {BAKING})")
        missed |= share > BAKING
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
