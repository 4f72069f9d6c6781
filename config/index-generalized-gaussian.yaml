# Covariance pooling with a learned weight for each descriptor.
# Train with it: framesift train clips --config config/index-generalized-gaussian.yaml --model mine.fsm
pipeline: index
encode:
  method: generalized-gaussian
# The head has already parted the training shots, so the scorer should not fit them closely.
score:
  cost: 1
