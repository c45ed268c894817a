"""Makes format-1.tar.xz and released.json. It runs only under the released commit, f4cf4e0:

    git worktree add /tmp/released f4cf4e0
    PYTHONPATH=/tmp/released python tests/released/make_fixture.py

Both files record what users already have, so neither is made again to get a test to pass. Nothing
in them is real: the video is drawn, and the match data is simulated or made up.

    club/          a drawn video of one point, with its shots.csv
    charts/        three charted points, and serve totals
    tracking/      ball tracking of three simulated matches
    points/        simulated, edited and reconstructed Points
    videos/        the finished job's video
    workspace/     all of those imported; a profile, a venue and a quality of the user's own; a
                   briefly trained model; a finished and an interrupted render
"""

import csv
import json
import os
import signal
import tarfile
import tempfile
import time
from pathlib import Path

import interface
import numpy as np
from core.media.quality import quality
from core.media.writer import encode
from interface import ARCHIVE, MADE_IN, SMALL, run, run_json

from core.library.library import Library
from core.synthesis.casting import Setup
from core.synthesis.run import Run
from core.tennis.flight import fly
from farm.ledger import Ledger
from tests.broadcast import broadcast

HOME = MADE_IN / "workspace"
SIZE, MARGIN_FRAMES = (640, 360), 24
"""Of the video, and before its first hit and after its last: what keeps the archive under 3 MB."""
CHARTED = "20200101-W-Example-F-Ada_Example-Bea_Example"
FILES = {
    "workspace/players/ada-example.toml": """name = "Ada Example"
tour = "women"
hand = "left"
kit.shirt = "#2255aa"
serve.first.speed_kmh = [170, 9]
""",
    "workspace/venues/garden.toml": """surface = "hard"
court = "#4a6fa5"
surround = "#55804a"
lines = "#f4f6ee"
walls = "#173b2b"
lettering = "#d9dfcf"
seats = "#1d4433"
officials = "#28305c"
title = "GARDEN"
shadows = 0.3
""",
    "workspace/outputs/tiny.toml": """preset = "veryfast"
crf = 45
audio_kbps = 32
kilobytes_per_frame = 10
""",
    "charts/matches.csv": f"""match_id,Player 1,Player 2,Pl 1 hand,Pl 2 hand,Surface,Best of
{CHARTED},Ada Example,Bea Example,L,R,Hard,3
""",
    "charts/points.csv": f"""match_id,Pt,Pts,Svr,1st,2nd,PtWinner
{CHARTED},1,0-0,1,4f28b1*,,1
{CHARTED},2,15-0,1,6n,5b3n@,1
{CHARTED},3,30-0,1,5f2f3b2d@,,1
""",
    "charts/totals.csv": f"""match_id,player,set,serve_pts,aces,dfs,first_in,first_won,second_won
{CHARTED},1,Total,70,4,3,42,29,13
{CHARTED},2,Total,66,2,4,41,25,11
""",
    "tracking/misc/player_ids.csv": """name,id,player_handedness
Ada Example,ada-example,left-handed
Bea Example,tour-women,right-handed
""",
}
COMMANDS = [
    "import charts charts",
    "import courtvision tracking --surface hard",
    "annotate club/point.mp4 --near Nora --far Fay --out found.csv",
    "ingest club --farm off",
    "train behavior --steps 20",
    "simulate ada nadal --venue garden --points 8 --seed 1 --out points/stand-ins.jsonl",
    "simulate nora fay --points 3 --seed 1 --out points/footage.jsonl",
    "simulate ada bea --engine transformer --points 2 --out points/transformer.jsonl",
    "edit wimbledon-2019-championship-point --shot 3 --outcome winner --out points/edited.json",
    "edit club --point 1 --shot 2 --outcome net --out points/edited-footage.json",
    "replay charts/points.csv --out points/reconstructed.jsonl",
    f"render points/edited-footage.json {SMALL} --out videos/finished.mp4",
]


def write_text(name, text):
    (MADE_IN / name).parent.mkdir(parents=True, exist_ok=True)
    (MADE_IN / name).write_text(text)


def write_csv(name, header, rows):
    write_text(name, f"{header}\n")
    with (MADE_IN / name).open("a", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def film(library):
    """The shortest point in which the near player serves, and both hit from both wings."""

    def shows_enough(point):
        wings = {(s.player, s.stroke) for s in point.shots if s.stroke in ("forehand", "backhand")}
        return len(wings) == 4 and point.server == point.near and not point.faults

    points = Run("williams", "tour-women", 500, seed=2, setup=Setup("hard")).play(library)
    point = min(filter(shows_enough, points), key=lambda p: p.shots[-1].time - p.shots[0].time)
    hits = [round(25 * shot.time) for shot in point.shots]
    frames = range(hits[0] - MARGIN_FRAMES, hits[-1] + MARGIN_FRAMES)
    names, outcomes = {"near": "Nora Near", "far": "Fay Far"}, {"net": "error", "out": "error"}
    rows = []
    for shot, frame in zip(point.shots, hits, strict=True):
        end, outcome = point.end_of(shot.player), outcomes.get(shot.outcome, shot.outcome)
        rows.append(("point.mp4", frame - frames[0], end, names[end], shot.stroke, outcome))
    write_csv("club/shots.csv", "video,frame,end,player,stroke,outcome", rows)
    video = MADE_IN / "club" / "point.mp4"
    scene = broadcast(library, point, video, SIZE, frames=1)
    compression = quality(HOME).model_copy(update={"crf": 24})
    video.write_bytes(encode(map(scene.frame, frames), SIZE, 25, compression))


def track(library, match):
    """A simulated match without its faults, as CourtVision's two files."""
    serves, places = [], []
    for number, point in enumerate(Run("ada", "tour-women", 100, seed=match).play(library)):
        if not point.shots:
            continue
        serve = len(point.faults) + 1
        key, side = f"{number}_{serve}", f"{point.side}court"
        ending = "Winner" if point.shots[-1].outcome == "winner" else "Unforced Error"
        returner = point.opponent_of(point.server)
        serves.append((key, serve, side, point.server, returner, point.winner, ending))
        for index, shot in enumerate(point.shots, 1):
            flight = fly(np.array(shot.contact), np.array(shot.velocity), shot.spin_rpm, "hard")
            seen = {"hit": shot.contact, "net": flight.at(min(flight.net_time, 4))}
            seen |= {"bounce": (*shot.bounce, 0.03)} if shot.bounce else {}
            places += [
                (key, index, kind, *np.round([y, -x, z], 2)) for kind, (x, y, z) in seen.items()
            ]
    header = "point_ID,serve_num,court_side,server_id,returner_id,point_winner_id,point_end_type"
    write_csv(f"tracking/play_by_play/wta_{match}_pbp.csv", header, serves)
    header = "point_ID,strike_index,position,x,y,z"
    write_csv(f"tracking/ball_trajectory/wta_{match}_ball_trajectory.csv", header, places)


def interrupt_a_render():
    """Kills the job's process once it has finished the first of two points."""
    line = f"render nora fay --points 2 --seed 2 {SMALL} --workers 1 --out videos/unfinished.mp4"
    job_id, ledger = run_json(MADE_IN, f"{line} --detach")["id"], Ledger(HOME)
    while (job := ledger.job(job_id)).is_alive and not job.done:
        time.sleep(0.01)
    os.kill(job.pid, signal.SIGKILL)
    while (job := ledger.job(job_id)).is_alive:
        time.sleep(0.01)
    assert (job.state, job.done) == ("interrupted", 1), job


def make_archive():
    MADE_IN.mkdir()
    for name, text in FILES.items():
        write_text(name, text)
    for name in ("points", "videos"):
        (MADE_IN / name).mkdir()
    film(Library(HOME))
    for match in (1, 2, 3):
        track(Library(HOME), match)
    for line in COMMANDS:
        print(run(MADE_IN, line))
    (MADE_IN / "found.csv").unlink()
    interrupt_a_render()
    with tarfile.open(ARCHIVE, "w:xz") as archive:
        for path in sorted(MADE_IN.iterdir()):
            archive.add(path, path.name)


def describe_interface():
    with tempfile.TemporaryDirectory() as name:
        folder = interface.unpack(Path(name))
        scores = run_json(folder, "evaluate --held-out")["placement_log_likelihood"]
        printed = {line: run_json(folder, line) for line in interface.JSON_COMMANDS}
    released = {
        "commands": interface.commands(),
        "json": {line: interface.json_fields(value) for line, value in printed.items()},
        "python": {
            f"{module}:{name}": interface.parameters(interface.python_name(module, name))
            for module, names in interface.PYTHON_NAMES.items()
            for name in names
        },
        "held_out_log_likelihood": scores["transformer"],
    }
    (interface.HERE / "released.json").write_text(json.dumps(released, indent=1) + "\n")


if __name__ == "__main__":
    os.environ["SHOTCYCLE_NODE"] = "example"
    make_archive()
    describe_interface()
