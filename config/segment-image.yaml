# The best setting for still images. Each frame is segmented on its own, and `merges` holds the hierarchy above it.
pipeline: segment
resize:
  maxPixels: 160000
superpixels:
  spacing: 7
# Six opinions, fused. One alone (`method: learned-merging`) takes half the time.
segmenter:
  method: mwis
  inputs:
    - { method: learned-merging, seed: 0 }
    - { method: learned-merging, seed: 1 }
    - { method: learned-merging, seed: 2 }
    - { method: learned-merging, seed: 3 }
    - { method: learned-merging, seed: 4 }
    - { method: learned-merging, seed: 5 }
