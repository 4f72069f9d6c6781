# Exact kernel VLAD. It scores the concepts, and re-ranks a search from the `codes` table.
# Train with it: framesift train clips --config config/index-kernel-vlad.yaml --model mine.fsm
pipeline: index
encode:
  method: kernel-vlad
score:
  method: kernel-vlad
