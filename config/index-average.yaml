# Average pooling: the baseline for the second-order heads.
# Train with it: framesift train clips --config config/index-average.yaml --model mine.fsm
pipeline: index
encode:
  method: average
