# Fuses shape with colour, place by place. For actions, make the second `motion`.
# Train with it: framesift train clips --config config/index-fusion.yaml --model mine.fsm
pipeline: index
features:
  method: pair
  first: { method: dense-sift }
  second: { method: local-colour }
encode:
  method: compact-bilinear
# The head has already parted the training shots, so the scorer should not fit them closely.
score:
  cost: 1
