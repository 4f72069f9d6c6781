"""scikit-image's SLIC with 330 segments: slic.py WIDTH HEIGHT, with RGB frames on standard input.

Prints the CPU seconds a frame.
"""
import sys
import time

import numpy as np
from skimage.segmentation import slic


def main(width: int, height: int) -> None:
    frames = np.frombuffer(sys.stdin.buffer.read(), np.uint8).reshape(-1, height, width, 3)
    slic(frames[0], n_segments=330)
    began = time.process_time()
    for frame in frames:
        slic(frame, n_segments=330)
    print((time.process_time() - began) / len(frames))


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
