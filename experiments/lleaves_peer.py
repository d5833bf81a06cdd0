"""Times lleaves for `experiments.speed`. It needs an older llvmlite than numba does, and so its own environment.

Usage: python lleaves_peer.py BOOSTER.txt MATRIX.npy PREDICTIONS.npy
"""

import sys
import time

import lleaves
import numpy as np


def main(booster_file: str, matrix_file: str, predictions_file: str) -> None:
    model, matrix, times = lleaves.Model(model_file=booster_file), np.load(matrix_file), []
    model.compile()
    for _ in range(3):
        start = time.perf_counter()
        predictions = model.predict(matrix)
        times.append(time.perf_counter() - start)
    np.save(predictions_file, predictions)
    print(np.median(times))


if __name__ == "__main__":
    main(*sys.argv[1:])
