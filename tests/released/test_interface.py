"""Scripts written for the released commit keep working. Additions pass; removals fail."""

import json
from operator import attrgetter

import pytest

import shotcycle
from tests.released import interface

RELEASED = json.loads((interface.HERE / "released.json").read_text())
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(scope="module")
def commands():
    return interface.commands()


def assert_accepts_as_much(now, released, place):
    assert now["values"] == released["values"], f"{place} takes another number of values"
    assert now["repeats"] >= released["repeats"], f"{place} can no longer be repeated"
    assert now["required"] <= released["required"], f"{place} has become required"
    assert released["variable"] in (None, now["variable"]), f"{place} lost its variable"
    if now["choices"]:
        assert released["choices"], f"{place} took any value"
        assert set(now["choices"]) >= set(released["choices"]), f"{place} lost a choice"


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_command_keeps_its_arguments_and_options(commands, name):
    assert name in commands
    now, released = (
        each[name]["options"] | dict(enumerate(each[name]["arguments"]))
        for each in (commands, RELEASED["commands"])
    )
    assert released.keys() - now.keys() == set()
    for key, parameter in released.items():
        assert_accepts_as_much(now[key], parameter, key)
    assert [key for key in now.keys() - released.keys() if now[key]["required"]] == []


@pytest.mark.slow
def test_json_output_keeps_its_fields_and_their_types(tmp_path):
    folder, lost = interface.unpack(tmp_path), []
    for line, released in RELEASED["json"].items():
        now = interface.json_fields(interface.run_json(folder, line))
        lost += [
            f"{line}: {path} was {kind or 'null'}, and is {now.get(path, 'gone')}"
            for path, kind in released.items()
            if not (path in now and kind in (None, now[path]))
            and not interface.depends_on_play(line, path, now)
        ]
    assert lost == []


@pytest.mark.parametrize("place", RELEASED["python"])
def test_a_python_name_keeps_its_module_and_its_parameters(place):
    module, name = place.split(":")
    offered = interface.python_name(module, name)
    assert attrgetter(name)(shotcycle) is offered
    now, released = interface.parameters(offered), RELEASED["python"][place]
    before, after = (
        [each["name"] for each in listed if each["kind"] in BY_POSITION]
        for listed in (released, now)
    )
    assert after[: len(before)] == before
    assert {each["name"] for each in now} >= {each["name"] for each in released}
    required_before, required_after = (
        {each["name"] for each in listed if each["required"]} for listed in (released, now)
    )
    assert required_after <= required_before


def test_live_points_and_errors_keep_their_attributes():
    assert all(hasattr(shotcycle.LivePoint, name) for name in ("prompt", "shots", "point"))
    error = shotcycle.InputError("A cause.", "A remedy.")
    assert isinstance(error, shotcycle.ShotcycleError)
    assert (error.cause, error.remedy) == ("A cause.", "A remedy.")
