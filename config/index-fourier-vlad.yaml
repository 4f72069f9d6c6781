# Kernel VLAD, by random Fourier features.
# Train with it: framesift train clips --config config/index-fourier-vlad.yaml --model mine.fsm
pipeline: index
encode:
  method: fourier-vlad
