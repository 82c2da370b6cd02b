"""Starts the command. It is installed under a name of its own, outside the package.

Many projects have a package called ``lib``, and one on PYTHONPATH would hide this one.
"""

import os
import sys


def _hides_ours(folder: str) -> bool:
    ours = os.path.exists(os.path.join(folder, "lib", "reports", "site_report.ipynb"))
    return not ours and any(os.path.exists(os.path.join(folder, n)) for n in ("lib", "lib.py"))


def main() -> None:
    """Run the command with this package's ``lib``."""
    own = {sys.prefix, sys.base_prefix, os.path.dirname(os.__file__), os.path.dirname(__file__)}
    sys.path[:] = [folder for folder in sys.path if folder in own or not _hides_ours(folder)]
    # The arrays are small, so threads in the linear algebra only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from lib.cli import main as command

    command()
