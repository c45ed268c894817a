"""Computes the figures of profiles/reference.toml from the real data."""

import json
from itertools import pairwise

import numpy as np

from tests.shared_data import DATA


def hit_seconds(quantiles=50):
    gaps = []
    for name in ("train.json", "val.json"):
        for point in json.loads((DATA / "event-timing" / name).read_text()):
            hits = [event for event in point["events"] if "bounce" not in event["label"]]
            gaps += [
                (b["frame"] - a["frame"]) / point["fps"]
                for a, b in pairwise(hits)
                if "swing" in b["label"] and a["label"][0] != b["label"][0]
            ]
    return np.quantile(gaps, (np.arange(quantiles) + 0.5) / quantiles).round(2).tolist()
