"""Gathers what the sprite networks learn from. Nothing here needs torch."""

from core.base.arrays import Array
from core.base.training.recipe import Recipe
from core.errors import InputError
from core.library.library import Library
from core.output.retouch.canvas import samples
from core.players.behavior.roster import Roster
from core.synthesis.footage_looks import match_clips, match_of

STEPS = 1000
_FEWEST_FRAMES = 30


def appearance_plan(
    library: Library, name: str, source: str, target: str, steps: int | None, seed: int
) -> tuple[Recipe, dict[str, Array]]:
    person = Roster(library).find(name)
    matches = {"source": match_of(person, source), "target": match_of(person, target)}
    if matches["source"] == matches["target"]:
        raise InputError("--from and --to name the same match.", "Name two matches of this player.")
    data = {
        side: _enough(samples(library, match_clips(library, person, match)), person.name, match)
        for side, match in matches.items()
    }
    title = f"appearance-{person.id}-{matches['source']}-to-{matches['target']}"
    return Recipe(
        kind="appearance",
        name=title,
        steps=steps or STEPS,
        seed=seed,
        options={"player": person.id} | matches,
    ), data


def completion_plan(
    library: Library, name: str, match: str | None, steps: int | None, seed: int
) -> tuple[Recipe, dict[str, Array]]:
    person = Roster(library).find(name)
    if match is None and len(person.matches) != 1:
        remedy = (
            f"Pass --match with one of: {', '.join(person.matches)}."
            if person.matches
            else "Ingest some first."
        )
        raise InputError(f"{person.name} has footage of {len(person.matches)} matches.", remedy)
    match = match_of(person, match or person.matches[0])
    data = {
        "canvases": _enough(
            samples(library, match_clips(library, person, match)), person.name, match
        )
    }
    options = {"player": person.id, "match": match}
    return Recipe(
        kind="completion",
        name=f"completion-{person.id}-{match}",
        steps=steps or STEPS,
        seed=seed,
        options=options,
    ), data


def _enough(canvases: Array, name: str, match: str) -> Array:
    if len(canvases) < _FEWEST_FRAMES:
        raise InputError(
            f"{match} shows {name} whole in only {len(canvases)} frames.",
            f"Ingest more; training needs {_FEWEST_FRAMES}.",
        )
    return canvases
