"""Speed of the engines, on one thread, against R's threshr where it is installed."""

import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from lib import InputError, analyse, load_dataset
from tests.benchmarks.measure import COMMAND, process, seconds, show

GRID = np.arange(18) / 20
LARGE = "import numpy, lib; print(lib.analyse(numpy.random.default_rng(0).weibull(1.4, 10**6), 20))"


def has_threshr():
    check = ["Rscript", "-e", "library(threshr)"]
    return shutil.which("Rscript") and subprocess.run(check, capture_output=True).returncode == 0


def against_threshr(name, file):
    site = load_dataset(name)
    np.savetxt(file, site.peaks, "%.10g")
    fit = partial(analyse, site.peaks, site.peaks_per_year, quantiles=GRID)
    ends = fit().maximum(100).interval(0.98)
    fresh = [fit() for _ in range(15)]  # each is used once, so that nothing is cached
    ours = [
        seconds(fit, repeats=31)[0],
        seconds(partial(fit, method="sample"), repeats=3)[0],
        seconds(lambda: fresh.pop().maximum(100).cdf(np.linspace(*ends, 100)), repeats=15)[0],
    ]
    names = [f"{site.name}, {what}" for what in ("exact scores", "sampled scores", "cdf of M_100")]
    if has_threshr():
        words = [Path(__file__).with_name("threshr.R"), file, site.peaks_per_year, *ends]
        runs = [subprocess.check_output(["Rscript", *map(str, words)]).split() for _ in range(3)]
        theirs = np.median(np.array(runs, dtype=float), axis=0)[[0, 0, 1]]
        for what, a, b, target in zip(names, ours, theirs, [300, 5, 30], strict=True):
            show(
                what,
                b / a,
                least=target,
                unit="times faster",
                detail=f"{1e3 * a:.3g} ms against {b:.2f} s",
            )
    else:
        print("R's threshr is not installed, so these times have no comparison.")
        print("\n".join(f"{what}: {1e3 * a:.3g} ms" for what, a in zip(names, ours, strict=True)))
    commands = (
        [COMMAND, "analyse", file, "--years", str(site.years)],
        [sys.executable, "-c", "import scipy.optimize, pandas"],
    )
    a, b = seconds(
        *(partial(subprocess.run, one, check=True, capture_output=True) for one in commands),
        repeats=7,
    )
    show(
        f"{site.name}, whole command against the imports",
        a / b,
        most=1.5,
        detail=f"{a:.2f} s against {b:.2f} s",
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name in ("north-sea", "gulf-of-mexico"):
            try:
                against_threshr(name, Path(folder, "peaks.txt"))
            except InputError as error:
                print(f"Left out {name}. {error}")
    sizes, peaks = 10 ** np.arange(2, 7), np.random.default_rng(0).weibull(1.4, 10**6)
    times = seconds(*(partial(analyse, peaks[:size], 20, quantiles=GRID) for size in sizes))
    detail = ", ".join(
        f"{size:,} peaks {1e3 * time:.0f} ms" for size, time in zip(sizes, times, strict=True)
    )
    show(
        "Worst growth for 10 times the peaks",
        (times[1:] / times[:-1]).max(),
        most=10,
        detail=detail,
    )
    show(
        "Memory for 1,000,000 peaks, with design levels",
        process(sys.executable, "-c", LARGE)[1],
        most=1,
        unit="GB",
    )
