"""Runs one model on batches: on a GPU that passes a trial, and else on the CPU.

This is the one place that imports onnxruntime, which sends telemetry unless it is told not to.
"""

import io
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import cv2
import numpy as np
import onnx
from onnx import helper, numpy_helper

from core.base.arrays import Array
from core.base.machine import gpu_allowed

CPU = "CPU"
_GPU_PROVIDERS: dict[str, dict[str, str]] = {
    # By default CUDA times every convolution anew for each size of batch, keeps 10 bits of each
    # product, and takes memory in powers of two, which four workers on one card cannot afford.
    "CUDA": {
        "cudnn_conv_algo_search": "HEURISTIC",
        "use_tf32": "0",
        "arena_extend_strategy": "kSameAsRequested",
    },
    "MIGraphX": {},
    "ROCM": {},
}
_TRIAL_BATCH, _TRIAL_TOLERANCE = 2, 0.01
"""The tolerance is a share of the largest output."""
_MOST_REASON_WORDS = 18
"""onnxruntime begins with its own source lines, and ends with the cause."""
_OUTPUT_LOCK = threading.Lock()

Run: TypeAlias = Callable[[Array], list[Array]]
"""Takes a batch, and gives each output for the whole of it."""


class Graph(NamedTuple):
    """A model as onnxruntime takes it. Its one input is called `input`."""

    job: str
    content: Callable[[], bytes]
    shape: tuple[int, int, int]
    """Of one input."""
    outputs: list[str]


class BatchRunner:
    """One model. A GPU that fails, at the start or later, is given up with a warning."""

    def __init__(
        self, graph: Graph, warn: Callable[[str], None], on_cpu: Run | None = None
    ) -> None:
        self._graph, self._warn = graph, warn
        self._run = self._on_cpu = on_cpu or _cpu_run(graph)
        self.device = CPU
        for provider in gpu_providers():
            said: list[str] = []
            try:
                with _output_kept(said):
                    self._run = self._tried(provider)
                self.device = provider
                break
            except Exception as error:
                self._give_up(provider, next(iter(said), str(error)))

    def __call__(self, batch: Array) -> list[Array]:
        try:
            return self._run(batch)
        except Exception as error:
            if self.device == CPU:
                raise
            self._give_up(self.device, str(error))
        return self._run(batch)

    def _tried(self, provider: str) -> Run:
        if provider == "CUDA":
            # CUDA's libraries from the package index are on no search path.
            _onnxruntime().preload_dlls()
        run = _session_run(self._graph, provider)
        sample = np.random.default_rng(0).random((_TRIAL_BATCH, *self._graph.shape), np.float32)
        for found, expected in zip(run(sample), self._on_cpu(sample), strict=True):
            if not np.abs(found - expected).max() <= _TRIAL_TOLERANCE * np.abs(expected).max():
                raise ValueError("its results are not those of the CPU")
        return run

    def _give_up(self, provider: str, reason: str) -> None:
        self._run, self.device = self._on_cpu, CPU
        reason = " ".join(reason.split()[-_MOST_REASON_WORDS:]).rstrip(".")
        self._warn(f"{provider} failed, so the {self._graph.job} model runs on the CPU: {reason}.")


def probe_graph() -> Graph:
    """One convolution: enough to need every library that the real models do."""
    shape, kind = (3, 16, 16), onnx.TensorProto.FLOAT
    source, result = (
        helper.make_tensor_value_info(name, kind, ["batch", *shape]) for name in ("input", "sums")
    )
    weights = numpy_helper.from_array(np.ones((3, 3, 3, 3), np.float32), "weights")
    node = helper.make_node("Conv", ["input", "weights"], ["sums"], pads=[1] * 4)
    graph = helper.make_graph([node], "probe", [source], [result], [weights])
    model = helper.make_model_gen_version(graph, opset_imports=[helper.make_opsetid("", 13)])
    return Graph("test", model.SerializeToString, shape, ["sums"])


def has_onnxruntime() -> bool:
    """Uninstalling one of its two builds leaves the other's folder without its code."""
    return bool((spec := find_spec("onnxruntime")) and spec.origin)


def gpu_providers() -> list[str]:
    """Those that were compiled in, and may be tried. Never a remote one."""
    if not gpu_allowed() or not has_onnxruntime():
        return []
    hidden = os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1")
    available = [] if hidden else _onnxruntime().get_available_providers()
    return [name for name in _GPU_PROVIDERS if f"{name}ExecutionProvider" in available]


def _onnxruntime() -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    return onnxruntime


def _session_run(graph: Graph, provider: str) -> Run:
    runtime, name = _onnxruntime(), f"{provider}ExecutionProvider"
    options = runtime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 3
    providers = [(name, _GPU_PROVIDERS.get(provider, {}))]
    # Its own fallback prints to stdout, and goes on as if nothing had happened.
    session = runtime.InferenceSession(graph.content(), options, providers, enable_fallback=0)
    if name not in session.get_providers():
        raise ValueError("its libraries could not be loaded")
    return lambda batch: list(session.run(graph.outputs, {"input": batch}))


def _cpu_run(graph: Graph) -> Run:
    if has_onnxruntime():
        return _session_run(graph, CPU)
    network = cv2.dnn.readNetFromONNX(np.frombuffer(graph.content(), np.uint8))

    def run(single: Array) -> list[Array]:
        network.setInput(single)
        return [each.copy() for each in network.forward(graph.outputs)]

    return _one_by_one(run)


def litert_run(path: Path, outputs: list[str]) -> Run:
    """A TensorFlow Lite model on the CPU, where it is quicker than its translation."""
    from ai_edge_litert.interpreter import Interpreter

    interpreter = Interpreter(str(path), num_threads=1)
    # LiteRT announces its CPU delegate, and has no switch for that.
    with _output_kept([]):
        interpreter.allocate_tensors()
    source = interpreter.get_input_details()[0]["index"]
    places = {each["name"]: each["index"] for each in interpreter.get_output_details()}

    def run(single: Array) -> list[Array]:
        interpreter.set_tensor(source, single)
        interpreter.invoke()
        return [interpreter.get_tensor(places[name]) for name in outputs]

    return _one_by_one(run)


def _one_by_one(run: Run) -> Run:
    return lambda batch: list(map(np.concatenate, zip(*map(run, batch[:, None]), strict=True)))


@contextmanager
def _output_kept(lines: list[str]) -> Iterator[None]:
    """Takes what Python prints to stdout, and what native code writes to stderr, into `lines`."""
    printed = io.StringIO()
    with _OUTPUT_LOCK, tempfile.TemporaryFile() as log, redirect_stdout(printed):
        python_stderr, original = sys.stderr, os.dup(2)
        if python_stderr is sys.__stderr__:
            # Other threads' warnings still get out. It is closed once the last of them drops it.
            sys.stderr = os.fdopen(os.dup(2), "w", 1, errors="backslashreplace")
        os.dup2(log.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(original, 2)
            os.close(original)
            sys.stderr = python_stderr
            log.seek(0)
            text = f"{printed.getvalue()}\n{log.read().decode(errors='replace')}"
            lines += filter(None, re.sub(r"\x1b\[[\d;]*m", "", text).splitlines())
