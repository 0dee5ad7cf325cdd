#!/usr/bin/env python3
"""Compares the stiffness product of a solid, the hottest loop of its solver, with the memory bandwidth of one core."""

import time

import common
import numpy
from common import heading, row

# The cube's tangents take 180 MB, which no cache holds.
CELLS = 16 * 16 * 8 * 4**3
# A cell has 21 moduli at 8 Gauss points, and the numbers of 8 nodes. For each there is a node, whose three unknowns
# are read and written in two vectors.
BYTES_PER_CELL = 21 * 8 * 8 + 8 * 4 + 2 * 2 * 3 * 8


def streamed_bytes_per_second() -> float:
    values = numpy.ones(50_000_000)
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        values.dot(values)
        seconds.append(time.perf_counter() - start)
    return values.nbytes / min(seconds)


def main() -> None:
    common.prepare()
    run = common.run("notched_slab", "bandwidth", "Method=single-scale", "Geometry/Size=1, 1, 0.5",
                     "Geometry/Cells=16, 16, 8", "Geometry/Refinements=2", "Fracture/Model=none", "Fracture/Toughness=",
                     "Fracture/Length scale=", "Fracture/Split=", "Loading/Steps=1 x 1e-3", "Output/Field interval=0")
    product = CELLS * BYTES_PER_CELL * sum(run.history["linear_iterations"]) / run.summary["phase_seconds"]["products"]
    stream = streamed_bytes_per_second()
    heading("Reading an array, GB/s", "The product, GB/s", "Ratio")
    row(f"{stream / 1e9:.1f}", f"{product / 1e9:.1f}", f"{product / stream:.2f}")


if __name__ == "__main__":
    main()
