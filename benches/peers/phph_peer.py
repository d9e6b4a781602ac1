"""The mean wait of E4/E3/1 at load 0.9 on the PyPI package phph, with the median time of a solve."""

import json
import statistics
import time

import numpy as np
import phph


def erlang(stages: int, mean: float) -> tuple[np.matrix, np.matrix]:
    generator = stages / mean * (np.eye(stages, k=1) - np.eye(stages))
    return np.matrix(np.eye(1, stages)), np.matrix(generator)


def main() -> None:
    seconds = []
    for _ in range(21):
        start = time.perf_counter()
        wait = phph.model(*erlang(4, 1 / 0.9), *erlang(3, 1.0), 1).meanWaitingTime()
        seconds.append(time.perf_counter() - start)
    print(json.dumps({"mean_wait": float(wait), "seconds": statistics.median(seconds)}))


if __name__ == "__main__":
    main()
