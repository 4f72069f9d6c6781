# Local pooling of sparse codes: the baseline for index-high-order.yaml, on the same descriptors.
# Train with it: framesift train clips --config config/index-zero-order.yaml --model mine.fsm
pipeline: index
encode:
  method: zero-order
features:
  bin: 4
  scales: 4
