# The baseline for index-compact-bilinear.yaml.
# Train with it: framesift train clips --config config/index-hadamard-bilinear.yaml --model mine.fsm
pipeline: index
encode:
  method: hadamard-bilinear
# The head has already parted the training shots, so the scorer should not fit them closely.
score:
  cost: 1
