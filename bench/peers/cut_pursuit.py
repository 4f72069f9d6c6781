"""The authors' Cut Pursuit on one thread: cut_pursuit.py PENALTY LAMBDA VALUES BANDS STARTS TARGETS WEIGHTS.

The files are raw arrays of a graph that holds each edge twice. Prints the energy and the CPU seconds.
"""
import sys
import time

import numpy as np
from pycut_pursuit.cp_d0_dist import cp_d0_dist
from pycut_pursuit.cp_d1_ql1b import cp_d1_ql1b


def main(penalty: str, strength: str, values: str, bands: str, starts: str, targets: str, weights: str) -> None:
    y = np.fromfile(values, np.float32).reshape(-1, int(bands))
    heads = np.fromfile(targets, np.int32)
    tails = np.repeat(np.arange(len(y)), np.diff(np.fromfile(starts, np.int32)))
    once = tails < heads
    tails, heads = tails[once], heads[once].astype(np.uint32)
    costs = (float(strength) * np.fromfile(weights, np.float64)[once]).astype(np.float32)
    firsts = np.searchsorted(tails, np.arange(len(y) + 1)).astype(np.uint32)
    common = {"edge_weights": costs, "verbose": False, "max_num_threads": 1, "balance_parallel_split": False}
    begun = time.process_time()
    if penalty == "length":
        regions, means = cp_d0_dist(y.shape[1], y.T, firsts, heads, **common)
    else:
        # cp_prox_tv aborts on one band. This is their scalar solver, with the identity as its matrix.
        regions, means = cp_d1_ql1b(y[:, 0].copy(), 1, firsts, heads, **common)
    seconds = time.process_time() - begun
    x = means.reshape(y.shape[1], -1).T[regions].astype(float)
    error = ((x - y) ** 2).sum()
    steps = np.abs(x[tails] - x[heads]).sum(axis=1)
    print(error + costs @ (steps > 0).astype(float) if penalty == "length" else error / 2 + costs @ steps, seconds)


if __name__ == "__main__":
    main(*sys.argv[1:])
