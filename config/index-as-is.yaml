# A network's own embedding, as it is. It needs the package onnxruntime-node.
# Train with it: framesift train clips --config config/index-as-is.yaml --model mine.fsm
pipeline: index
features:
  method: onnx
  # Name your own .onnx file here. The example is a few edge filters.
  network: example
  mean: [0.485, 0.456, 0.406]
  deviation: [0.229, 0.224, 0.225]
encode:
  method: as-is
# Up to 1,024 values, this keeps every cosine of the embedding.
embed:
  method: hadamard
