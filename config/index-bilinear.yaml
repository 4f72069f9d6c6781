# Full bilinear pooling.
# Train with it: framesift train clips --config config/index-bilinear.yaml --model mine.fsm
pipeline: index
encode:
  method: bilinear
# The head has already parted the training shots, so the scorer should not fit them closely.
score:
  cost: 1
