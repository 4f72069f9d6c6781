"""scikit-image's Felzenszwalb on the log intensity of a raster: felzenszwalb.py RASTER.

Prints the CPU seconds a pixel, at the best of three runs.
"""
import sys
import time
import timeit
import warnings

import numpy as np
import rasterio
from skimage.segmentation import felzenszwalb


def main(path: str) -> None:
    warnings.simplefilter("ignore")
    image = np.log(np.abs(rasterio.open(path).read(1)).astype(float) ** 2 + 1)
    print(min(timeit.repeat(lambda: felzenszwalb(image, 400, 0.8, 100), timer=time.process_time, number=1, repeat=3)) / image.size)


if __name__ == "__main__":
    main(sys.argv[1])
