"""Describes the commands, their JSON and the Python names, and unpacks the format-1 workspace.

make_fixture.py runs this under the released commit, and the tests run it under the present one. So
it imports only what both have.
"""

import inspect
import io
import json
import shlex
import sqlite3
import tarfile
from contextlib import chdir, closing, redirect_stdout
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import typer

from app.cli.main import cli

HERE = Path(__file__).parent
ARCHIVE = HERE / "format-1.tar.xz"
MADE_IN = Path("/tmp/format-1")
"""The databases in the archive hold absolute paths under this folder."""
SMALL = "--quality tiny --no-cards --farm off"
"""`tiny` is the user's own quality in that workspace."""

PYTHON_NAMES = {
    "core.library.library": ["Library"],
    "core.synthesis.casting": ["Setup", "prepare_matchup"],
    "core.synthesis.run": ["Run", "Run.play"],
    "core.editing.live": ["LivePoint", "LivePoint.play", "Prompt"],
    "core.tennis.point": ["Point", "Shot"],
    "core.tennis.point_files": ["read_points", "write_points"],
    "core.errors": ["ShotcycleError", "InputError"],
}
PLAYED = [
    "simulate federer nadal --points 30 --out simulated.jsonl",
    "edit points/stand-ins.jsonl --point 1 --shot 1 --seed 2 --out edit.json",
    "replay charts/points.csv --out replay.jsonl",
    "whatif points/stand-ins.jsonl --point 1 --shot 1 --rollouts 10",
    "inspect federer --vs nadal",
    "evaluate ada bea --points 100",
    f"render nora fay --points 1 {SMALL} --out render.mp4",
]
"""Commands whose output comes from seeded play."""
JSON_COMMANDS = [
    "players",
    "points points/stand-ins.jsonl",
    "points points/edited-footage.json",
    "jobs list",
    "jobs show 2",
    "jobs logs 2",
    "jobs wait 2",
    "jobs priority 3 1",
    "jobs cancel 3",
    "jobs prune",
    "evaluate --calibration --points 100",
    "classify ada --out labels.csv",
    "export gltf points/edited.json --out point.glb",
    "perform nora",
    "perform nora forehand --out drill.mp4",
    "court club/point.mp4",
    "doctor",
    *PLAYED,
    "import charts charts",
    "import courtvision tracking/play_by_play/wta_1_pbp.csv --surface hard",
    "annotate club/point.mp4 --near Nora --far Fay --out found.csv",
    "ingest club --farm off",
]
"""They run in this order, in one workspace. Those left out print the same classes as one of these:
`demo`, `train`, `import positions`, `jobs batch` and `jobs resume`."""


def unpack(folder):
    """The archive's files in `folder`, with the paths in its databases moved there too."""
    with tarfile.open(ARCHIVE) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    for file, table, column in [
        ("jobs/ledger.sqlite", "jobs", "out"),
        ("jobs/ledger.sqlite", "jobs", "points_out"),
        ("library/catalogue.sqlite", "sources", "path"),
    ]:
        with closing(sqlite3.connect(folder / "workspace" / file)) as database, database:
            moved = f"UPDATE {table} SET {column} = replace({column}, ?, ?)"
            database.execute(moved, (str(MADE_IN), str(folder)))
    return folder


def run(folder, line):
    """What a command prints. It runs in this process, in `folder`, on the workspace there."""
    arguments = ["--home", str(folder / "workspace"), *shlex.split(line)]
    with chdir(folder), redirect_stdout(io.StringIO()) as printed:
        exit_code = cli(arguments, standalone_mode=False)
    assert not exit_code, line
    return printed.getvalue()


def run_json(folder, line):
    return json.loads(run(folder, f"{line} --json"))


def commands(command=None, name="shotcycle"):
    """The arguments and options of every command, by its full name."""
    command = command or typer.main.get_command(cli)
    found = {name: {"arguments": [], "options": {}}}
    for each in command.params:
        choices = each.type_descriptor.is_choice and each.type_descriptor.choices
        described = {
            "values": 0 if getattr(each, "is_flag", False) else each.nargs,
            "repeats": each.multiple,
            "required": each.required,
            "variable": each.envvar,
            "choices": sorted(map(str, choices)) if choices else None,
        }
        if each.param_type_name == "argument":
            found[name]["arguments"].append(described)
        else:
            found[name]["options"] |= dict.fromkeys(each.opts + each.secondary_opts, described)
    for word, subcommand in getattr(command, "commands", {}).items():
        found |= commands(subcommand, f"{name} {word}")
    return found


def json_fields(value, path="$"):
    """The type at each path, such as `$.shots[].time`. It is None where every value is null."""
    kinds = {dict: "object", list: "array", str: "string", bool: "boolean", type(None): None}
    fields = {path: kinds.get(type(value), "number")}
    children = []
    if isinstance(value, dict):
        children = [(each, f"{path}.{key}") for key, each in value.items()]
    elif isinstance(value, list):
        children = [(each, f"{path}[]") for each in value]
    for child in children:
        for below, kind in json_fields(*child).items():
            fields[below] = fields.get(below) or kind
    return fields


def depends_on_play(line, path, now):
    """Whether other play explains a missing field: what holds it is now null or an empty array, as
    `faults` is after a good first serve."""
    holders = [each for each in now if path == each or path.startswith((f"{each}.", f"{each}["))]
    nearest = max(holders, key=len)
    is_empty = now[nearest] == "array" and path.startswith(f"{nearest}[")
    return line in PLAYED and (now[nearest] is None or is_empty)


def python_name(module, name):
    return attrgetter(name)(import_module(module))


def parameters(offered):
    return [
        {
            "name": each.name,
            "kind": each.kind.name,
            "required": each.default is each.empty and not each.kind.name.startswith("VAR"),
        }
        for each in inspect.signature(offered).parameters.values()
    ]
