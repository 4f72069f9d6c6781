# The like-for-like setting of `npm run bench`: the same work that VLFeat is given.
pipeline: index
sample:
  every: 1
features:
  method: dense-sift
  maxPixels: 307200 # 640 x 480
  step: 4
  bin: 6
project:
  dims: 64
codebook:
  size: 256
encode:
  method: fisher
