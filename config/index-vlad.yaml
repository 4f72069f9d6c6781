# Plain VLAD: a short code at little cost.
# Train with it: framesift train clips --config config/index-vlad.yaml --model mine.fsm
pipeline: index
encode:
  method: vlad
