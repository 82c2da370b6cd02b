"""Settings for every test, doctest and chapter."""

import json
import os
from functools import cache
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["TQDM_DISABLE"] = "1"


def pytest_collectstart(collector: pytest.Collector) -> None:
    """Compare a notebook's HTML outputs by their plain text, since the HTML embeds pictures."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Skip the chapters whose datasets cannot be had."""
    for item in items:
        if item.path.suffix == ".ipynb" and (reason := _missing_data(item.path)):
            item.add_marker(pytest.mark.skip(reason=reason))


@cache
def _missing_data(notebook: Path) -> str:
    from lib.records.datasets import DATASETS, Unavailable, locate

    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    code = "".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    try:
        for name in DATASETS:
            if f'"{name}"' in code:
                locate(name)
    except Unavailable as error:
        return str(error)
    return ""


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport() -> object:
    """With STORMPEAKS_NO_SKIPS set, a skipped test fails."""
    report = yield
    if report.skipped and os.environ.get("STORMPEAKS_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Skipped, but must run: {report.longrepr}"
    return report
