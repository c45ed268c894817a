"""Fits profiles/body/swings.toml and footwork.toml to real people. See docs/motion.md.

    python -m tests.motion_fit [WORKSPACE...]

The professionals come from the workspaces that are named. With none, the footage is ingested first,
into SHOTCYCLE_BENCH_HOME if that is set.
"""

import json
import sys

import numpy as np

from core.base.settings import SHIPPED
from core.players.body.controls import LEGS
from core.players.body.curves import NAMED, UNIT
from tests.motion_fit.footwork import fit_footwork
from tests.motion_fit.poses import resampled
from tests.motion_fit.professionals import professionals
from tests.motion_fit.swings import fit_swings

MADE = """\
# Written by `python -m tests.motion_fit`; docs/motion.md gives the method and the format.
#
"""
TENNIS = """\
# Adapted from Tennis-MoCap (CC BY-SA 3.0), https://github.com/jdpulgarin/Tennis-MoCap :
#   Pulgarin-Giraldo, Alvarez-Meza, Melo-Betancourt, Ramos-Bermudez and Castellanos-Dominguez,
#   A Similarity Indicator for Differentiating Kinematic Performance Between Qualified Tennis
#   Players, LNCS 10125, 309-317, 2017, https://doi.org/10.1007/978-3-319-52277-7_38
# So this file is under CC BY-SA 3.0 too: https://creativecommons.org/licenses/by-sa/3.0/
"""
OTHERS = """\
# Standing, walking and running are adapted from the motion capture of ACCAD, The Ohio State
# University (CC BY 3.0, https://creativecommons.org/licenses/by/3.0/).
# The professionals' movements were measured from broadcast footage, which belongs to its
# broadcasters. None of its pictures is here.
"""
FRAMES_A_KNOT = {
    **dict.fromkeys(["turn", "lean", "foot_turn", "foot_pitch"], 3),
    **dict.fromkeys(["drop", "left_foot", "right_foot"], 2),
    **{"planted": 1, "velocity": 4},
}
"""The curves of a recording."""
WITH_LEGS = ("ready", "await", "ease", "split", "serve")
"""The other swings are played on matched footwork."""


def spelled(values):
    return '"' + " ".join(map(str, np.rint(values).astype(int))) + '"'


def curve(key, controls):
    rows = (controls / UNIT)[:, NAMED[key]].T
    return f"{key} = [{', '.join(map(spelled, rows))}]\n" if np.rint(rows).any() else ""


def fields(named):
    rounded = json.loads(json.dumps(named), parse_float=lambda text: round(float(text), 2))
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in rounded.items() if value)


def swings_text(swings):
    text = "# Swings and stances.\n" + MADE + TENNIS + OTHERS
    for name, people in swings.items():
        for source, knots, controls in people:
            text += f'\n[[{name}]]\nsource = "{source}"\nknots = {spelled(100 * np.array(knots))}\n'
            keys = [key for key in NAMED if name in WITH_LEGS or NAMED[key][0] < LEGS.start]
            text += "".join(curve(key, controls) for key in keys)
    return text


def footwork_text(clips, tables):
    text = "# The trunk and the legs in rallies, and in walking and running.\n" + MADE + OTHERS
    text += "".join(f"\n[{name}]\n{fields(table)}" for name, table in tables.items())
    for named, controls in clips:
        text += "\n[[clip]]\n" + fields(named | {"frames": len(controls)})
        for key, apart in FRAMES_A_KNOT.items():
            knots = np.linspace(0, len(controls) - 1, -(-(len(controls) - 1) // apart) + 1)
            text += curve(key, resampled(controls, knots))
    return text


def main(homes):
    stretches = sorted(
        (each for each in professionals(homes) if not each.held_out), key=lambda each: each.video
    )
    clips, tables = fit_footwork(stretches)
    print(f"footwork: {len(clips)} recordings, {sum(len(each) for _, each in clips)} frames")
    (SHIPPED / "body" / "footwork.toml").write_text(footwork_text(clips, tables))
    (SHIPPED / "body" / "swings.toml").write_text(swings_text(fit_swings(stretches)))


if __name__ == "__main__":
    main(sys.argv[1:])
