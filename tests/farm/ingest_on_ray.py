"""Runs the command, and prints the state of the GPU node once an ingest's first actor is there."""

import json
import os
import time

from app.launch import main
from farm.ingesting import AnalysisPool

submit = AnalysisPool.submit


def submit_and_look(pool, item):
    AnalysisPool.submit, future, ray = submit, submit(pool, item), pool.ray
    while (free := ray.available_resources().get("GPU")) == 1:
        time.sleep(0.1)
    (node,) = (each["id"] for each in pool.ready() if each["gpus"])
    there = ray.remote(num_cpus=0, label_selector={"ray.io/node-id": node})
    visible = ray.get(there(lambda: os.environ.get("CUDA_VISIBLE_DEVICES")).remote())
    print(json.dumps({"free GPUs": free, "visible without asking": visible}), flush=True)
    return future


if __name__ == "__main__":
    AnalysisPool.submit = submit_and_look
    main()
