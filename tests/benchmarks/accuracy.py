"""Accuracy of the exact engine on hard samples, against a brute force."""

import numpy as np
from joblib import Parallel, delayed

from tests.accuracy import errors
from tests.benchmarks.measure import show
from tests.hard_samples import sweep


def main():
    cases = list(sweep(112, [20, 50, 200], seed=1))
    scores, levels, warned = zip(
        *Parallel(-1)(delayed(errors)(case) for case in cases), strict=True
    )
    for what, found, unit in [("scores", scores, "absolute"), ("levels", levels, "relative")]:
        every, worst = np.concatenate(found), np.argmax([one.max(initial=0) for one in found])
        detail = f"median {np.median(every):.1g} of {every.size:,}; worst in {cases[worst]}"
        show(f"Largest error of the {what}", every.max(), most=1e-4, unit=unit, detail=detail)
    print(f"Levels that came with an accuracy warning instead: {sum(warned)}")
