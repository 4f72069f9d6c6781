# Compact bilinear pooling of one feature with itself. index-fusion.yaml fuses two.
# Train with it: framesift train clips --config config/index-compact-bilinear.yaml --model mine.fsm
pipeline: index
encode:
  method: compact-bilinear
# The head has already parted the training shots, so the scorer should not fit them closely.
score:
  cost: 1
