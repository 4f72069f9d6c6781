"""Posteriors and Fisher statistics in NumPy: assign.py MODEL DIMS SIZE DESCRIPTORS FRAMES

Prints the CPU seconds a frame. The files are laid out as vlfeat.cc describes.
"""
import sys
import time

import numpy as np

SIFT_DIMS = 128


def main(model: str, dims: int, size: int, descriptors: str, count: int) -> None:
    mixture = np.fromfile(model, np.float32)[dims * SIFT_DIMS + dims :]
    means, variances = mixture[: 2 * size * dims].reshape(2, size, dims)
    factors = np.hstack([means / variances, -0.5 / variances]).T.copy()
    bias = np.log(mixture[2 * size * dims :]) - 0.5 * (np.log(variances) + means**2 / variances).sum(1)
    frames = np.fromfile(descriptors, np.float32).reshape(count, -1, dims)

    began = time.process_time()
    for points in frames:
        expanded = np.hstack([points, points * points])
        posteriors = expanded @ factors
        posteriors += bias
        posteriors -= posteriors.max(1, keepdims=True)
        # Keeps denormal numbers, which are slow on some CPUs, out of the next product.
        np.maximum(posteriors, -30, out=posteriors)
        np.exp(posteriors, out=posteriors)
        posteriors /= posteriors.sum(1, keepdims=True)
        mass, moments = posteriors.sum(0), posteriors.T @ expanded
    seconds = time.process_time() - began
    assert abs(mass.sum() / len(points) - 1) < 1e-2 and np.isfinite(moments).all()
    print(seconds / count)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), sys.argv[4], int(sys.argv[5]))
