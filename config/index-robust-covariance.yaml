# Covariance pooling in which outliers count for less. The encoder needs no labels.
# Train with it: framesift train clips --config config/index-robust-covariance.yaml --model mine.fsm
pipeline: index
encode:
  method: robust-covariance
