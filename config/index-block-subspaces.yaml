# For video only: the subspaces that blocks span over five frames, under the projection kernel.
# Train with it: framesift train clips --config config/index-block-subspaces.yaml --model mine.fsm
pipeline: index
features:
  method: block-subspaces
encode:
  method: subspace-vlad
  members: 64
