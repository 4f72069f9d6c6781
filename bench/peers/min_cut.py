"""The mask of least GeoS energy, by PyMaxflow: min_cut.py WIDTH HEIGHT LAMBDA ETA.

Reads the log-odds and then the guide as float32, and writes a byte a pixel.
"""
import sys

import maxflow
import numpy as np


def main(width: int, height: int, weight: float, eta: float) -> None:
    odds, guide = np.frombuffer(sys.stdin.buffer.read(), np.float32).reshape(2, height, width).astype(float)
    graph = maxflow.GraphFloat()
    nodes = graph.add_grid_nodes((height, width))
    for dy, dx in (0, 1), (1, -1), (1, 0), (1, 1):
        structure = np.zeros((3, 3))
        structure[1 + dy, 1 + dx] = 1
        costs = weight * np.exp(-abs(guide - np.roll(guide, (-dy, -dx), (0, 1))) / eta)
        graph.add_grid_edges(nodes, costs, structure, symmetric=True)
    graph.add_grid_tedges(nodes, np.maximum(-odds, 0), np.maximum(odds, 0))
    graph.maxflow()
    sys.stdout.buffer.write(graph.get_grid_segments(nodes).astype(np.uint8).tobytes())


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4]))
