# Covariance pooling: the matrix square root of the descriptors' covariance.
# Train with it: framesift train clips --config config/index-covariance.yaml --model mine.fsm
pipeline: index
encode:
  method: covariance
# The head has already parted the training shots, so the scorer should not fit them closely.
score:
  cost: 1
