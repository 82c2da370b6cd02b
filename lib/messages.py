"""The errors and warnings that the package shows to its user."""

import warnings
from contextlib import AbstractContextManager
from dataclasses import dataclass


class InputError(ValueError):
    """The input cannot be analysed. The message names the cause and the cure."""


class AccuracyWarning(UserWarning):
    """A number was computed less accurately than the package promises."""


def roughly() -> AbstractContextManager[None]:
    """Silence accuracy warnings, for a plot or a check that needs only a few digits."""
    return warnings.catch_warnings(action="ignore", category=AccuracyWarning)


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a result: a stable ``code`` and a ``message`` to act on."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message
