"""A 40-year, 3-hourly grid of 2,000 points, on two workers."""

import tempfile
from pathlib import Path

from lib.records.simulated import write_example_grid
from tests.benchmarks.measure import COMMAND, process, show


def main():
    with tempfile.TemporaryDirectory() as folder:
        write_example_grid(grid := Path(folder, "grid.nc"), 40, 50, years=40)
        time, memory = process(COMMAND, "batch", grid, "--out", Path(folder, "out"), "--jobs", 2)
        detail = f"{grid.stat().st_size / 1e9:.2f} GB of data in {time:.0f} s"
        show("Memory of all processes together", memory, most=2, unit="GB", detail=detail)
