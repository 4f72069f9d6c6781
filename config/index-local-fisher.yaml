# A small Fisher vector for each cell and cluster, on the descriptors of index-high-order.yaml.
# Train with it: framesift train clips --config config/index-local-fisher.yaml --model mine.fsm
pipeline: index
encode:
  method: local-fisher
features:
  bin: 4
  scales: 4
