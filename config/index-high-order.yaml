# High-order local pooling: a Gaussian for each cell and cluster, coded over a dictionary of Gaussians.
# Train with it: framesift train clips --config config/index-high-order.yaml --model mine.fsm
pipeline: index
encode:
  method: high-order
# A bin needs many descriptors.
features:
  bin: 4
  scales: 4
