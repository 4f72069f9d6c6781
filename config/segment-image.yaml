# The best setting for still images. Each frame is segmented on its own, and `merges` holds the hierarchy above it.
pipeline: segment
resize:
  maxPixels: 160000
superpixels:
  spacing: 7
segmenter:
  method: learned-merging
