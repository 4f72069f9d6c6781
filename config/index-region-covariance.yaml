# Covariance matrices of small patches, under the Stein kernel.
# Train with it: framesift train clips --config config/index-region-covariance.yaml --model mine.fsm
pipeline: index
features:
  method: region-covariance
codebook:
  size: 32
encode:
  method: subspace-vlad
  members: 64
