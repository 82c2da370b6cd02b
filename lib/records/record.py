"""Values as read from one file or several, before they become storm peaks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lib.arrays import Array
from lib.messages import InputError, Notice
from lib.records import flags
from lib.records.codes import looks_like_code


@dataclass(frozen=True)
class Hints:
    """The user's answers to what a file may leave open. See ``read_site``."""

    column: str | int | None = None
    time_column: str | int | None = None
    flag_column: str | int | None = None
    good_flags: Sequence[Any] | None = None
    date_order: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    lat: float | None = None
    lon: float | None = None
    blanks: Sequence[str] | None = None  # words that stand for a missing value


@dataclass
class Record:
    """Values, their times if they have any, and an account of how they were read."""

    name: str
    values: Array
    times: Array | None = None
    calendar: str = "standard"
    variable: str = ""
    units: str = ""
    declared_codes: list[float] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    largest_flagged: float = -np.inf
    notes: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def take(self, rows: Array) -> None:
        """Keep some rows, in the order given."""
        self.values = self.values[rows]
        self.times = None if self.times is None else self.times[rows]

    def drop(self, rows: Array, reason: str) -> None:
        """Remove the rows of a mask, and count them under a reason."""
        if count := int(rows.sum()):
            self.dropped[reason] += count
            self.take(~rows)

    def apply_flags(
        self, names: Sequence[Any], which: Array, legend: dict[str, str], title: str, hints: Hints
    ) -> None:
        """Drop missing and flagged values. Row i has the flag ``names[which[i]]``."""
        tidied, present = [flags.tidy(name) for name in names], ~np.isnan(self.values)
        counts: Counter[str] = Counter()
        for name, count in zip(
            tidied,
            np.bincount(
                which[present & ~looks_like_code(self.values)], minlength=len(tidied)
            ).tolist(),
            strict=True,
        ):
            counts[name] += count
        if not +counts:
            return
        good = flags.good_flags(+counts, legend, hints.good_flags, f"{self.name}: {title}")
        bad = present & ~np.array([name in good for name in tidied])[which]
        doubted = self.values[bad]
        self.largest_flagged = float(doubted[~looks_like_code(doubted)].max(initial=-np.inf))
        self.drop(bad, f"flagged in {title}")
        self.notes.append(
            f"Kept the values whose {title} is {' or '.join(sorted(f or 'blank' for f in good)) or 'good'}."
        )


def _unit(units: str) -> str:
    return "m" if units.lower() in ("m", "metre", "metres", "meter", "meters") else units.lower()


def join(records: Sequence[Record]) -> Record:
    """The files of one site as one record."""
    first = records[0]
    if len(records) == 1:
        return first
    labelled = next((one for one in records if one.units), first)
    for one in records:
        if (one.times is None) != (first.times is None) or one.calendar != first.calendar:
            raise InputError(
                f"{first.name} and {one.name} do not have the same kind of dates. Analyse them apart."
            )
        if one.units and _unit(one.units) != _unit(labelled.units):
            raise InputError(
                f"{labelled.name} is in {labelled.units} and {one.name} is in {one.units}. "
                "Convert one of them."
            )
    joined = replace(
        labelled,
        name=first.name,
        values=np.concatenate([one.values for one in records]),
        times=None
        if first.times is None
        else np.concatenate([one.times for one in records if one.times is not None]),
        declared_codes=[code for one in records for code in one.declared_codes],
        dropped=sum((one.dropped for one in records), Counter()),
        largest_flagged=max(one.largest_flagged for one in records),
        notes=list(dict.fromkeys(note for one in records for note in one.notes)),
        warnings=[warning for one in records for warning in one.warnings],
    )
    if len(names := sorted({one.variable for one in records} - {""})) > 1:
        message = (
            f"The files name their values differently: {', '.join(names)}. Check that they are "
            "one quantity."
        )
        joined.warnings.append(Notice("mixed_variables", message))
    return joined
