"""How much of each calendar month a series observed, and the yearly rate of storms from that."""

from dataclasses import dataclass

import numpy as np

from lib.arrays import Array
from lib.messages import Notice
from lib.records import calendars
from lib.records.calendars import DAY, HOUR, MONTHS

BRIDGED = 2 * HOUR  # a storm cannot hide in a gap this short, so it counts as observed


def _durations(times: Array) -> Array:
    """The time that each sample stands for: until the next, or one local step before a gap."""
    if times.size < 2:
        return np.full(times.size, HOUR)
    steps = np.diff(times, append=times[-1] + 2**40)
    slowest = max(DAY, np.median(steps[: -1 : 1 + steps.size // 10_000]))
    steady = (steps == np.roll(steps, 1)) & (steps == np.roll(steps, -1)) & (steps <= slowest)
    long = np.flatnonzero((steps > BRIDGED) & ~steady)
    # The step may change along a record, so look at each side alone and trust the slower one.
    sides = [np.clip(long[:, None] + way * np.arange(1, 8), 0, steps.size - 2) for way in (-1, 1)]
    before, after = (np.median(steps[side], axis=1) for side in sides)
    usual = np.minimum(np.maximum(before, after), slowest)
    steps[long] = np.where(steps[long] <= 1.5 * usual, steps[long], np.minimum(before, usual))
    return steps


@dataclass(frozen=True)
class Coverage:
    """``shares`` of each of the ``months`` that were observed, and each sample's ``durations``."""

    calendar: str
    durations: Array
    months: Array
    shares: Array

    @classmethod
    def of(cls, times: Array, calendar: str) -> "Coverage":
        """Measure the coverage of ascending times."""
        durations = _durations(times)
        months, starts = calendars.month_edges(times[0], times[-1] + durations[-1], calendar)
        last = np.maximum(times.searchsorted(starts, side="right") - 1, 0)
        elapsed = (durations.cumsum() - durations)[last] + np.clip(
            starts - times[last], 0, durations[last]
        )
        return cls(calendar, durations, months[:-1], np.diff(elapsed) / np.diff(starts))

    @property
    def by_month(self) -> Array:
        """How many times each calendar month was observed, from January."""
        return np.bincount(self.months % 12, self.shares, minlength=12)

    @property
    def years(self) -> float:
        """The time observed."""
        return float(self.durations.sum() / calendars.year_length(self.calendar))

    @property
    def seen(self) -> Array:
        """Which calendar months were observed for long enough to have a rate of their own."""
        return self.by_month >= 0.25 * min(1, self.by_month.max())

    def storms_by_month(self, times: Array) -> Array:
        """The number of peaks in each calendar month."""
        months = calendars.month_of(times, self.calendar) % 12 if times.size else times
        return np.bincount(months, minlength=12)

    def monthly_rates(self, times: Array) -> Array:
        """Each calendar month's peaks, over the times that it was observed."""
        # A storm in the few hours that spill into an unobserved month must not stand for hundreds.
        observed = np.where(self.seen, self.by_month, self.by_month.max())
        return self.storms_by_month(times) / observed

    def rate(self, times: Array) -> float:
        """Peaks a year."""
        return float(self.monthly_rates(times).sum())

    def warnings(self) -> list[Notice]:
        """Name the months that were never or hardly observed."""
        thin = self.seen & (self.by_month < 0.6 * self.by_month.max())
        texts = {
            "months_not_observed": (
                ~self.seen,
                "The record has next to no data for {}. The rate assumes no storms then, which suits a "
                "record of the storm season. If it is not one, give --peaks-per-year.",
            ),
            "months_hardly_observed": (
                thin,
                "The record covers {} much less than other months. The rate allows for that, but the "
                "peaks under-represent those months. Fill the gaps if their storms differ.",
            ),
        }
        return [
            Notice(code, text.format(", ".join(np.array(MONTHS)[months])))
            for code, (months, text) in texts.items()
            if months.any()
        ]
