# Kernel VLAD, in the span of a few training descriptors.
# Train with it: framesift train clips --config config/index-nystrom-vlad.yaml --model mine.fsm
pipeline: index
encode:
  method: nystrom-vlad
