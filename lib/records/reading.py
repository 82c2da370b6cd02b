"""From the files of a site to its storm peaks."""

import hashlib
import os
from pathlib import Path
from typing import Any

import numpy as np

from lib.arrays import positive
from lib.messages import InputError, Notice
from lib.records import cells, columns, datasets
from lib.records.header import name_and_units
from lib.records.site import Site
from lib.records.table import Table


def read_site(
    source: Any,
    *,
    years: float | None = None,
    peaks_per_year: float | None = None,
    column: str | int | None = None,
    decimal: str | None = None,
    units: str | None = None,
    name: str | None = None,
) -> Site:
    """Read a file of peaks, several files of one site, or a named dataset."""
    from dataclasses import replace

    paths = [source] if isinstance(source, str | os.PathLike) else list(source)
    if len(paths) == 1 and paths[0] in datasets.NAMES:
        site = datasets.load_dataset(paths[0])
    else:
        site = _from_files([Path(path) for path in paths], column, decimal)
    if years is not None and peaks_per_year is not None:
        raise InputError("Give --years or --peaks-per-year, not both.")
    rate = (
        site.peaks_per_year
        if peaks_per_year is None
        else positive(peaks_per_year, "--peaks-per-year")
    )
    rate = rate if years is None else site.peaks.size / positive(years, "--years")
    return replace(site, peaks_per_year=rate, units=units or site.units, name=name or site.name)


def _from_files(paths: list[Path], column: str | int | None, decimal: str | None) -> Site:
    notes: list[str] = []
    parts, inputs = [], []
    mark = {"comma": ",", "point": ".", None: None}[decimal]
    for path in paths:
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(
                f"Cannot read {path}: {error.strerror}. Give a file, or one of the datasets "
                f"{', '.join(datasets.NAMES)}."
            ) from None
        inputs.append({"name": path.name, "sha256": hashlib.sha256(data).hexdigest()})
        table = Table(data, path.name, mark, notes)
        if column is None:
            numeric = [i for i, kind in enumerate(table.kinds) if kind == "number"]
            kept = [i for i in numeric if not table.counts_rows(i)] or numeric
            chosen = [columns.choose_values({i: table.title(i) for i in kept}, path.name)]
        else:
            chosen = [columns.find(table.labels, column, path.name, "--column")]
        point = mark or cells.decimal_mark(table.sample[chosen[0]], table.delimiter, path.name)
        parts += [
            cells.to_numbers(c[0], lines, point, path.name) for lines, c in table.blocks(chosen)
        ]
    values = np.concatenate(parts)
    missing = int(np.isnan(values).sum())
    if missing == values.size:
        raise InputError(f"{paths[0].name} holds no numbers. Check the file.")
    dropped = Notice("missing_values", f"{missing} blank or NaN values were dropped.")
    return Site(
        paths[0].stem,
        values[~np.isnan(values)],
        None,
        name_and_units(table.labels[chosen[0]])[0] or "Peak",
        table.units[chosen[0]],
        notes=tuple(notes),
        warnings=(dropped,) if missing else (),
        inputs=tuple(inputs),
    )
