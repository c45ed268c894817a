"""Translates a TensorFlow Lite model into ONNX, for batches of any size and for GPUs.

It knows the operators that BlazePose uses. Pictures are channels-last at the model's input and
outputs, as in the original, and channels-first in between.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import onnx
from ai_edge_litert import schema_py_generated as schema
from onnx import helper, numpy_helper

from core.base.arrays import Array

INPUT = "input"
_OPSET, _IR_VERSION = 13, 8
_CHANNELS_FIRST, _CHANNELS_LAST = [0, 3, 1, 2], [0, 2, 3, 1]
_OPERATORS = schema.BuiltinOperator
_NUMBERS = {
    schema.TensorType.FLOAT32: np.float32,
    schema.TensorType.FLOAT16: np.float16,
    schema.TensorType.INT32: np.int32,
}
_RELU6_LIMITS = np.float32(0), np.float32(6)


def tflite_as_onnx(content: bytes, outputs: list[str]) -> onnx.ModelProto:
    """Only what those outputs need is kept."""
    return _Translation(schema.ModelT.InitFromPackedBuf(content, 0)).model(outputs)


class _Translation:
    def __init__(self, model: Any) -> None:
        self._model, self._graph = model, model.subgraphs[0]
        self._makers = {operator.outputs[0]: operator for operator in self._graph.operators}
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []
        self._values = {self._graph.inputs[0]: self._node("Transpose", INPUT, perm=_CHANNELS_FIRST)}

    def model(self, outputs: list[str]) -> onnx.ModelProto:
        tensors = {self._graph.tensors[index].name.decode(): index for index in self._graph.outputs}
        needed = {tensors[name] for name in outputs}
        for operator in reversed(self._graph.operators):
            if operator.outputs[0] in needed:
                needed.update(operator.inputs)
        for operator in self._graph.operators:
            if operator.outputs[0] in needed and self._code(operator) != _OPERATORS.DEQUANTIZE:
                self._values[operator.outputs[0]] = self._translated(operator)
        for name in outputs:
            self._nodes.append(
                helper.make_node("Identity", [self._as_given(tensors[name])], [name])
            )
        graph = helper.make_graph(
            self._nodes,
            "translated",
            [self._described(INPUT, self._graph.inputs[0])],
            [self._described(name, tensors[name]) for name in outputs],
            self._constants,
        )
        opsets = [helper.make_opsetid("", _OPSET)]
        return helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)

    def _translated(self, operator: Any) -> str:
        translations: dict[int, Callable[[Any], str]] = {
            _OPERATORS.CONV_2D: self._convolution,
            _OPERATORS.DEPTHWISE_CONV_2D: self._convolution,
            _OPERATORS.MAX_POOL_2D: self._pooling,
            _OPERATORS.PAD: self._padding,
            _OPERATORS.RESIZE_BILINEAR: self._resizing,
            _OPERATORS.RESHAPE: self._reshaping,
            _OPERATORS.ADD: lambda each: self._node("Add", *map(self._values.get, each.inputs)),
        }
        value = translations[self._code(operator)](operator)
        activation = getattr(operator.builtinOptions, "fusedActivationFunction", 0)
        if activation == schema.ActivationFunctionType.RELU6:
            return self._node("Clip", value, *_RELU6_LIMITS)
        assert activation == schema.ActivationFunctionType.NONE
        return value

    def _convolution(self, operator: Any) -> str:
        source, weights, bias = operator.inputs
        depthwise = self._code(operator) == _OPERATORS.DEPTHWISE_CONV_2D
        kernel = self._array(weights).transpose((3, 0, 1, 2) if depthwise else _CHANNELS_FIRST)
        return self._node(
            "Conv",
            self._values[source],
            kernel,
            self._array(bias),
            group=self._shape(source)[3] if depthwise else 1,
            **self._window(operator, kernel.shape[2:]),
        )

    def _pooling(self, operator: Any) -> str:
        size = operator.builtinOptions.filterHeight, operator.builtinOptions.filterWidth
        return self._node(
            "MaxPool", self._values[operator.inputs[0]], **self._window(operator, size)
        )

    def _window(self, operator: Any, size: tuple[int, ...]) -> dict[str, Any]:
        """The padding follows from the sizes before and after. An odd pixel goes at the end."""
        strides = np.array([operator.builtinOptions.strideH, operator.builtinOptions.strideW])
        before, after = (self._shape(k[0])[1:3] for k in (operator.inputs, operator.outputs))
        padding = np.maximum((np.array(after) - 1) * strides + size - before, 0)
        pads = np.concatenate([padding // 2, padding - padding // 2])
        return {"kernel_shape": list(size), "strides": strides.tolist(), "pads": pads.tolist()}

    def _padding(self, operator: Any) -> str:
        source, amounts = operator.inputs
        pads = self._array(amounts)[_CHANNELS_FIRST].T.ravel().astype(np.int64)
        return self._node("Pad", self._values[source], pads)

    def _resizing(self, operator: Any) -> str:
        assert operator.builtinOptions.halfPixelCenters
        source = operator.inputs[0]
        scales = np.divide(self._shape(operator.outputs[0]), self._shape(source), dtype=np.float32)
        return self._node(
            "Resize", self._values[source], "", scales[_CHANNELS_FIRST], mode="linear"
        )

    def _reshaping(self, operator: Any) -> str:
        shape = np.array([-1, *self._shape(operator.outputs[0])[1:]], np.int64)
        return self._node("Reshape", self._as_given(operator.inputs[0]), shape)

    def _as_given(self, tensor: int) -> str:
        if len(self._shape(tensor)) < len(_CHANNELS_LAST):
            return self._values[tensor]
        return self._node("Transpose", self._values[tensor], perm=_CHANNELS_LAST)

    def _node(self, kind: str, *inputs: Any, **attributes: Any) -> str:
        """`inputs` are names or constants. Gives the name of the result."""
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        self._nodes.append(helper.make_node(kind, names, [f"v{len(self._nodes)}"], **attributes))
        return str(self._nodes[-1].output[0])

    def _constant(self, value: Array) -> str:
        self._constants.append(numpy_helper.from_array(np.array(value), f"c{len(self._constants)}"))
        return self._constants[-1].name

    def _array(self, index: int) -> Array:
        """Weights are stored in 16 bits, behind an operator that widens them."""
        if index in self._makers:
            return self._array(self._makers[index].inputs[0]).astype(np.float32)
        tensor = self._graph.tensors[index]
        data = bytes(self._model.buffers[tensor.buffer].data)
        return np.frombuffer(data, _NUMBERS[tensor.type]).reshape(tensor.shape)

    def _described(self, name: str, tensor: int) -> onnx.ValueInfoProto:
        shape: list[str | int] = ["batch", *self._shape(tensor)[1:]]
        return helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, shape)

    def _shape(self, tensor: int) -> list[int]:
        return list(map(int, self._graph.tensors[tensor].shape))

    def _code(self, operator: Any) -> int:
        code = self._model.operatorCodes[operator.opcodeIndex]
        return int(max(code.builtinCode, code.deprecatedBuiltinCode))
