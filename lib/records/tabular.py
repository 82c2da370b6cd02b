"""A record from a table of text."""

import re

import numpy as np

from lib.arrays import Array
from lib.messages import InputError
from lib.records import cells, codes, columns, flags
from lib.records.blocks import distinct
from lib.records.header import name_and_units
from lib.records.record import Hints, Record
from lib.records.table import Table
from lib.records.times import find_clock


def _value_column(table: Table, taken: set[int], hints: Hints) -> int:
    if hints.column is not None:
        return columns.find(table.labels, hints.column, table.name, "--column")
    free = [i for i in range(len(table.kinds)) if i not in taken]
    # A wave-height column that starts empty, or holds text, must not lose to its neighbour.
    numeric = [
        i for i in free if table.kinds[i] == "number" or columns.is_wave_height(table.labels[i])
    ]
    numeric = numeric or [i for i in free if table.kinds[i] == "missing"]
    kept = [i for i in numeric if not table.counts_rows(i)] or numeric
    # A constant, or a 0 and a 1, is no rival to a measurement.
    varied = [
        i for i in kept if len(set(table.sample[i])) > 3 or columns.is_wave_height(table.labels[i])
    ]
    steady = all(
        table.kinds[i] == "number"
        and not any(re.fullmatch(r"-?9{2,4}(\.\d+)?|", c) for c in table.sample[i])
        for i in set(kept) - set(varied)
    )
    kept = varied if varied and steady else kept
    return columns.choose_values({i: table.title(i) for i in kept}, table.name)


def _flag_column(table: Table, value: int, hints: Hints) -> int | None:
    if hints.flag_column is not None:
        return columns.find(table.labels, hints.flag_column, table.name, "--flag-column")
    column = flags.flag_column(table.labels, value)
    if column is None and hints.good_flags is not None and list(hints.good_flags) != ["all"]:
        raise InputError(
            f"{table.name} has no column that is named like flags. Give --flag-column."
        )
    return column


def read_table(data: bytes, name: str, hints: Hints) -> Record:
    """Find the values, times and flags of a text file, and read them."""
    notes: list[str] = []
    decimal = {"comma": ",", "point": "."}.get(hints.decimal or "")
    table = Table(data, name, decimal, notes)
    clock = find_clock(table, hints.time_column, decimal)
    timing = list(clock.roles.values()) if clock else []
    value = _value_column(table, set(timing), hints)
    flag = _flag_column(table, value, hints)
    if len(table.kinds) > 1:
        times = f", and times from {', '.join(map(table.title, timing))}" if timing else ""
        notes.append(f"Values were read from {table.title(value)}{times}.")

    wanted = list({value, *timing, *([] if flag is None else [flag])})
    parts: dict[str, list[Array]] = {"lines": [], "values": [], "times": [], "flags": []}
    flag_names: dict[str, int] = {}
    for lines, found in table.blocks(wanted):
        block = dict(zip(wanted, found, strict=True))
        decimal = decimal or cells.decimal_mark(distinct(block[value])[0], table.delimiter, name)
        parts["lines"].append(lines.astype(np.int32))
        parts["values"].append(
            cells.to_numbers(block[value], lines, decimal or ".", name, hints.blanks or ())
        )
        if clock:
            parts["times"].append(clock.fields(block, lines))
        if flag is not None:
            names, which = distinct(block[flag])
            numbers = [flag_names.setdefault(cell, len(flag_names)) for cell in names]
            parts["flags"].append(np.array(numbers, dtype=np.int32)[which])
    if table.footer.strip(",; "):
        notes.append(f"The lines after the last date were left out: {table.footer[:80]}")
    if decimal == ",":
        notes.append("Commas were read as decimal marks.")
    variable, units = name_and_units(table.labels[value])[0], table.units[value]
    record = Record(
        name, np.concatenate(parts["values"]), None, "standard", variable, units, notes=notes
    )
    record.declared_codes = codes.declared_in(table.preamble)
    timed = np.ones(record.values.size, dtype=bool)
    if clock:
        fields, lines = np.concatenate(parts.pop("times"), axis=1), np.concatenate(parts["lines"])
        timed, times_read, record.calendar = clock.times(fields, lines, hints.date_order, notes)
        if (lost := ~timed & ~np.isnan(record.values)).any():
            raise InputError(
                f"{name}, line {lines[lost.argmax()]}: the value has no time. Add it, or remove the line."
            )
        record.take(timed)
        record.times = times_read
    if flag is not None:
        which = np.concatenate(parts["flags"])[timed]
        record.apply_flags(
            list(flag_names), which, flags.legend_in(table.preamble), table.title(flag), hints
        )
    return record
