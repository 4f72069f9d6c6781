"""Writes the pretrained ResNet-18 of timm as an ONNX file: resnet.py OUT

Its output is `embedding`, and the blocks' outputs are `layer1.0` to `layer4.1`. The weights are downloaded.
"""
import sys

import onnx
from huggingface_hub import hf_hub_download
from onnx import TensorProto, helper, numpy_helper
from safetensors.numpy import load_file

weights = load_file(hf_hub_download("timm/resnet18.a1_in1k", "model.safetensors"))
nodes: list[onnx.NodeProto] = []


def add(operation: str, inputs: list[str], output: str, **attributes: list[int]) -> str:
    nodes.append(helper.make_node(operation, inputs, [output], **attributes))
    return output


def convolve(source: str, name: str, norm: str, stride: int) -> str:
    reach = weights[f"{name}.weight"].shape[-1] // 2
    add("Conv", [source, f"{name}.weight"], name, strides=[stride] * 2, pads=[reach] * 4)
    moments = [f"{norm}.{part}" for part in ["weight", "bias", "running_mean", "running_var"]]
    return add("BatchNormalization", [name, *moments], norm)


def block(source: str, name: str) -> str:
    shrinks = f"{name}.downsample.0.weight" in weights
    inner = add("Relu", [convolve(source, f"{name}.conv1", f"{name}.bn1", 2 if shrinks else 1)], f"{name}.act1")
    inner = convolve(inner, f"{name}.conv2", f"{name}.bn2", 1)
    shortcut = convolve(source, f"{name}.downsample.0", f"{name}.downsample.1", 2) if shrinks else source
    return add("Relu", [add("Add", [inner, shortcut], f"{name}.sum")], name)


def main(path: str) -> None:
    last = add("Relu", [convolve("picture", "conv1", "bn1", 2)], "act1")
    last = add("MaxPool", [last], "pool", kernel_shape=[3, 3], strides=[2, 2], pads=[1] * 4)
    for name in (f"layer{stage}.{place}" for stage in range(1, 5) for place in range(2)):
        last = block(last, name)
    add("Flatten", [add("GlobalAveragePool", [last], "mean")], "embedding")
    used = {name for node in nodes for name in node.input}
    graph = helper.make_graph(
        nodes,
        "resnet18",
        [helper.make_tensor_value_info("picture", TensorProto.FLOAT, [1, 3, "height", "width"])],
        [helper.make_tensor_value_info("embedding", TensorProto.FLOAT, [1, 512])],
        [numpy_helper.from_array(values, name) for name, values in weights.items() if name in used],
    )
    onnx.save(helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 13)]), path)


if __name__ == "__main__":
    main(sys.argv[1])
