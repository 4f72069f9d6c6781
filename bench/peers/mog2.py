"""OpenCV's decoding and MOG2, with their defaults, on one thread: mog2.py VIDEO.

Prints the CPU seconds a frame, without Python's start.
"""
import sys
import time

import cv2


def main(path: str) -> None:
    cv2.setNumThreads(1)
    began = time.process_time()
    video = cv2.VideoCapture(path, cv2.CAP_FFMPEG, [cv2.CAP_PROP_N_THREADS, 1])
    subtractor = cv2.createBackgroundSubtractorMOG2()
    frames = 0
    while (frame := video.read()[1]) is not None:
        subtractor.apply(frame)
        frames += 1
    print((time.process_time() - began) / frames)


if __name__ == "__main__":
    main(sys.argv[1])
