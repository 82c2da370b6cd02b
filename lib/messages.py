"""The errors and warnings that the package shows to its user."""

from dataclasses import dataclass


class InputError(ValueError):
    """The input cannot be analysed. The message names the cause and the cure."""


class AccuracyWarning(UserWarning):
    """A number was computed less accurately than the package promises."""


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a result: a stable ``code`` and a ``message`` to act on."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message
