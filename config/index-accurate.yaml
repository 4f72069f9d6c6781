# For the best concept scores. Train with it: framesift train clips --config config/index-accurate.yaml --model mine.fsm
# Motion is left out of the model where the training inputs have none.
pipeline: index
sample:
  every: 6
channels:
  sift:
    features: { bin: 4, scales: 4, mirror: true }
    project: { dims: 80, positions: true }
  texture:
    features: { method: dense-lbp, scales: 2, step: 6, cell: 2 }
    codebook: { size: 64 }
    encode: { pyramid: 1x1+3x1 }
  motion:
    features: { method: motion, step: 3, cell: 4 }
    project: { dims: 64, positions: true }
  # Add this where the concepts can be heard.
  # sound:
  #   features: { method: mfcc }
