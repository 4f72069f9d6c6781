# A starting point for your own config. These are the defaults; docs/config.md lists every key.
pipeline: index
shots:
  maxFrames: 300
sample:
  every: 1
assign:
  method: ntn
output:
  codes: true
  thumbnails: true
