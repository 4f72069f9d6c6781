# For large archives: describes one frame in five, and stores only the short vectors and the concepts.
pipeline: index
sample:
  every: 5
output:
  codes: false
