# Kernel VLAD, in the span of each word's own members.
# Train with it: framesift train clips --config config/index-subspace-vlad.yaml --model mine.fsm
pipeline: index
encode:
  method: subspace-vlad
