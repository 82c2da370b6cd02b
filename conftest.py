"""Settings for every test, doctest and chapter."""

import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport() -> object:
    """With STORMPEAKS_NO_SKIPS set, a skipped test fails."""
    report = yield
    if report.skipped and os.environ.get("STORMPEAKS_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Skipped, but must run: {report.longrepr}"
    return report
