"""Makes the published YOLOX take batches.

It was exported for one picture, with the suppression of overlapping boxes built in. That is cut
off here, and `suppressed` does it for each picture.
"""

import cv2
import numpy as np
import onnx
from onnx import helper, numpy_helper

from core.base.arrays import Array

OUTPUTS = ["boxes", "scores"]
"""(batch, anchors, 4): left, top, right and bottom; and (batch, anchors, classes)."""
_MOST_OVERLAP = 0.65
"""Intersection over union, as in the published model."""


def batched_detector(content: bytes) -> onnx.ModelProto:
    model = onnx.load_from_string(content)
    graph = model.graph
    makers = {output: node for node in graph.node for output in node.output}
    suppression = next(node for node in graph.node if node.op_type == "NonMaxSuppression")
    # Both of its inputs were sorted by a Gather, and the scores were then transposed.
    boxes = makers[suppression.input[0]].input[0]
    scores = makers[makers[suppression.input[1]].input[0]].input[0]
    needed = {boxes, scores}
    for node in reversed(graph.node):
        if needed.intersection(node.output):
            needed.update(node.input)
    nodes = [node for node in graph.node if needed.intersection(node.output)]
    shapes = {node.input[1] for node in nodes if node.op_type == "Reshape"}
    constants = [
        _for_any_batch(each) if each.name in shapes else each
        for each in graph.initializer
        if each.name in needed
    ]
    nodes += [
        helper.make_node("Identity", [a], [b])
        for a, b in zip((boxes, scores), OUTPUTS, strict=True)
    ]
    graph.input[0].type.tensor_type.shape.dim[0].dim_param = "batch"
    outputs = [
        helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, ["batch", None, None])
        for name in OUTPUTS
    ]
    batched = helper.make_graph(nodes, graph.name, graph.input, outputs, constants)
    return helper.make_model(batched, opset_imports=model.opset_import, ir_version=model.ir_version)


def _for_any_batch(shape: onnx.TensorProto) -> onnx.TensorProto:
    """To Reshape, 0 means the size that the axis has already."""
    return numpy_helper.from_array(np.append(0, numpy_helper.to_array(shape)[1:]), shape.name)


def suppressed(boxes: Array, scores: Array, threshold: float) -> Array:
    """(n, 5): the boxes of one picture that are above the threshold, each with its score, best
    first. Of those of a class that overlap, only the best."""
    anchors, classes = np.nonzero(scores > threshold)
    found = np.column_stack([boxes[anchors], scores[anchors, classes]])
    sized = np.column_stack([found[:, :2], found[:, 2:4] - found[:, :2]])
    kept = cv2.dnn.NMSBoxesBatched(
        sized.tolist(), found[:, 4].tolist(), classes.tolist(), threshold, _MOST_OVERLAP
    )
    best: Array = found[np.array(kept, int)]
    return best
