"""scikit-image's Felzenszwalb on photographs, reading included: felzenszwalb_images.py IMAGE...

Prints the CPU seconds an image.
"""
import sys
import time

from skimage.io import imread
from skimage.segmentation import felzenszwalb


def main(paths: list[str]) -> None:
    felzenszwalb(imread(paths[0]))
    begun = time.process_time()
    for path in paths:
        felzenszwalb(imread(path), 400, 0.8, 1000)
    print((time.process_time() - begun) / len(paths))


if __name__ == "__main__":
    main(sys.argv[1:])
