"""Runs a trained network over a player's takes, once, so that rendering needs neither it nor
torch."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from core.base.training.weights import ModelWeights
from core.capture.vision.colours import region_colours
from core.capture.vision.completion import MissingRegion, filled
from core.library.clip import Clip
from core.library.cutout import Cutout, cutout, write_retouched
from core.library.library import COMPLETED, Library
from core.library.take import SpriteStrip, Take
from core.output.retouch.appearance import Repainter
from core.output.retouch.canvas import clip_frames
from core.output.retouch.inpainting import Inpainter
from core.players.behavior.roster import Roster
from core.synthesis.footage_looks import match_clips
from core.tennis.court import End


def apply_appearance(library: Library, model: ModelWeights, tick: Callable[[], None]) -> str:
    """Gives a line on what was done."""
    options, network = model.about["options"], Repainter()
    network.load_state_dict(model.tensors)
    clips = match_clips(library, Roster(library).find(options["player"]), options["source"])
    count = _retouch(
        library, clips, options["target"], lambda take, end, frame, cut: network.repaint(cut), tick
    )
    look = "{player}={target}+{source}".format(**options)
    return f"Repainted {count} sprites. Use them with --look {look}"


def apply_completion(library: Library, model: ModelWeights, tick: Callable[[], None]) -> str:
    options, network = model.about["options"], Inpainter()
    network.load_state_dict(model.tensors)
    person = Roster(library).find(options["player"])
    clips = [clip for each in person.library_ids for clip in library.clips(each, options["match"])]

    def paint(take: Take, end: End, frame: int, cut: Cutout) -> Cutout | None:
        opening = MissingRegion(take.frame_size, take.covered)
        return (
            filled(cut, opening, partial(network.whole, opening=opening))
            if take.tracks[end].cropped[frame]
            else None
        )

    return (
        f"Painted the missing parts of {_retouch(library, clips, COMPLETED, paint, tick)} sprites"
    )


def _retouch(
    library: Library,
    clips: list[Clip],
    look: str,
    change: Callable[[Take, End, int, Cutout], Cutout | None],
    tick: Callable[[], None],
) -> int:
    replacements: dict[tuple[str, str], str] = {}
    count = 0
    for take, player, end, frames in clip_frames(clips):
        # A player may be at both ends of one take.
        current = library.take(replacements.get((take.id, player), take.id))
        path, colours, changed = (
            library.take_path(current.id),
            take.tracks[end].colours.copy(),
            dict[tuple[End, int], Cutout](),
        )
        sprites = SpriteStrip(path, end)
        for frame in frames:
            if new := change(take, end, frame, cutout(take, sprites, end, frame)):
                changed[end, frame] = new
                colours[frame] = region_colours(new.pixels, new.pose[:, :2] - new.corner, new.metre)
        tick()
        if changed:
            if look != COMPLETED:
                colours[[frame for frame in range(len(colours)) if (end, frame) not in changed]] = (
                    float("nan")
                )
            recoloured = replace(
                current,
                tracks=current.tracks | {end: replace(current.tracks[end], colours=colours)},
            )
            replacements[take.id, player], count = (
                write_retouched(path, recoloured, changed),
                count + len(changed),
            )
    library.record_retouches(look, replacements)
    return count
