# SMSO pooling: 512 deviations along learned directions.
# Train with it: framesift train clips --config config/index-smso.yaml --model mine.fsm
pipeline: index
encode:
  method: smso
