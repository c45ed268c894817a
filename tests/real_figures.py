"""Computes the figures of profiles/reference.toml, and their errors, from the real data.

`python -m tests.real_figures` prints them.
"""

import json
import tempfile
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.stats import wasserstein_distance

from core.analysis.figures import Figures, Serving
from core.analysis.realism import MEASURES
from core.analysis.sampling_error import distance_error, serving_errors, standard_errors
from core.base.progress import Progress
from core.capture.importers.charts import import_charts
from core.capture.importers.courtvision import import_courtvision
from core.capture.importers.positions import import_positions
from core.library.library import Library
from core.players.behavior.roster import Roster
from tests.shared_data import DATA


def hit_gaps():
    """Seconds from hit to hit, by match."""
    gaps = defaultdict(list)
    for name in ("train.json", "val.json"):
        for point in json.loads((DATA / "event-timing" / name).read_text()):
            hits = [event for event in point["events"] if "bounce" not in event["label"]]
            gaps[point["video"].rsplit("_", 2)[0]] += [
                (b["frame"] - a["frame"]) / point["fps"]
                for a, b in pairwise(hits)
                if "swing" in b["label"] and a["label"][0] != b["label"][0]
            ]
    return list(gaps.values())


def hit_seconds(quantiles=50):
    gaps = np.concatenate(hit_gaps())
    return np.quantile(gaps, (np.arange(quantiles) + 0.5) / quantiles).round(2).tolist()


def hit_seconds_error():
    matches, whole = hit_gaps(), hit_seconds()
    draws = np.random.default_rng(0).integers(len(matches), size=(400, len(matches)))
    resampled = (np.concatenate([matches[index] for index in draw]) for draw in draws)
    return round(distance_error([wasserstein_distance(each, whole) for each in resampled]), 3)


def measured(shots, *keys):
    """Each figure, with its standard error."""
    errors = standard_errors(shots, {key: MEASURES[key].of for key in keys})
    return {
        key: (round(MEASURES[key].of(Figures(shots)), 2), round(errors[key], 3)) for key in keys
    }


def imported(home, importer, *paths):
    importer(Library(home), [DATA / path for path in paths], None, Progress())
    return Roster(Library(home))


def points_in(roster):
    return len({(shot.source, shot.point) for shot in roster.shots()})


def main(scratch):
    print("hit to hit:", hit_seconds(), hit_seconds_error())
    files = "charts/wimbledon-2019-final.csv", "charts/charting-m-stats-Overview.csv"
    charts = imported(scratch / "charts", import_charts, *files)
    for person in map(charts.find, ("federer", "djokovic")):
        rows = [r for r in charts.serve_totals() if (r.player, r.surface) == (person.id, "grass")]
        print(person.id, "on grass:", len(rows), Serving.of_totals(rows), serving_errors(rows))
        print(
            "in the final:", measured(charts.shots(person), "first_serve_kmh", "second_serve_kmh")
        )
    places = imported(scratch / "places", import_positions, "positions/ao2019-final-events.csv")
    for person in map(places.find, ("djokovic", "nadal")):
        # The paper gives no error. This is one real match's, scaled to the length of the final.
        error = measured(places.shots(person), "recovery_depth")["recovery_depth"][1]
        scale = np.sqrt(points_in(places) / points_in(charts))
        print(person.id, "error of recovery depth:", round(error * scale, 3))
    tracked = imported(scratch / "tracked", import_courtvision, "courtvision")
    for person in map(tracked.find, ("federer", "djokovic", "nadal", "williams")):
        for surface in ("hard", "clay"):
            shots = [shot for shot in tracked.shots(person) if shot.surface == surface]
            print(person.id, f"on {surface}:", measured(shots, "cross_court", "depth"))
    shots, hands = tracked.shots(tracked.find("djokovic")), tracked.hands()
    for hand in ("right", "left"):
        against = [shot for shot in shots if hands.get(shot.opponent) == hand]
        matches = len({shot.source for shot in against})
        print(f"djokovic in {matches} matches v {hand}-handers:", measured(against, "to_the_right"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
