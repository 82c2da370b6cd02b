"""Records from NetCDF files and xarray objects: one station, or the points of a grid."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lib.arrays import Array
from lib.messages import InputError
from lib.records import calendars, columns, flags
from lib.records.record import Hints, Record

MOST_STEPS = 50_000_000
_SLAB = 8192


@contextmanager
def opened(path: Path, name: str) -> Iterator[xr.Dataset]:
    """Open a file lazily, leaving its times as numbers."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dataset = xr.open_dataset(
                path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False
            )
        with dataset:
            yield dataset
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"Cannot read {name} as NetCDF ({error}). Download it again.") from None


def _is_time(variable: Any) -> bool:
    if variable.ndim != 1 or not variable.size:
        return False
    dated = variable.dtype.kind == "O" and hasattr(variable[0].item(), "calendar")
    return bool(
        dated or variable.dtype.kind == "M" or " since " in str(variable.attrs.get("units", ""))
    )


def _times(variable: Any, where: str) -> tuple[Array, str]:
    if variable.size > MOST_STEPS:
        raise InputError(f"{where} is too large: the limit is {MOST_STEPS:,} times. Split it.")
    values, units = variable.to_numpy(), variable.attrs.get("units")
    calendar = str(variable.attrs.get("calendar", "standard"))
    if values.dtype.kind != "O" and np.isnan(values).any():
        raise InputError(f"{where}: some times in {variable.name} are missing. Remove those steps.")
    if values.dtype.kind == "M":
        return values.astype("datetime64[s]").astype(np.int64), "standard"
    if values.dtype.kind == "O":
        import cftime

        units, calendar = "seconds since 1970-01-01", values[0].calendar
        values = cftime.date2num(values, units, calendar)
    try:
        return calendars.from_offsets(
            values.astype(float), units, calendar
        ), calendars.calendar_named(calendar)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{where}: cannot read times in {units!r} ({error}). Correct their units."
        ) from None


def _distance(lat: Array, lon: Array, to_lat: float, to_lon: float) -> Array:
    """Kilometres along a great circle."""
    a, b, across = np.radians(lat), np.radians(to_lat), np.radians(lon - to_lon)
    half = np.sin((a - b) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin(across / 2) ** 2
    return np.nan_to_num(12_742 * np.arcsin(np.sqrt(np.minimum(half, 1))), nan=np.inf)


class Field:
    """A dataset's variable of values, with its ``times`` and the ``lat`` and ``lon`` of its points."""

    def __init__(self, dataset: xr.Dataset, name: str, hints: Hints) -> None:
        self.name, self._hints = name, hints
        clocks = [dataset[key] for key in dataset.variables if _is_time(dataset[key])]
        if hints.time_column is not None:
            keys = [str(clock.name) for clock in clocks]
            clocks = [clocks[columns.find(keys, hints.time_column, name, "--time-column")]]
        timed = {clock.dims[0] for clock in clocks}
        keys = [
            str(key)
            for key, item in dataset.data_vars.items()
            if item.dtype.kind in "fiu" and timed & set(item.dims) and not _is_time(item)
        ]
        if not keys:
            raise InputError(
                f"{name} has no variable along a time axis with units such as 'hours since 1900-01-01'."
            )
        if hints.column is None:
            about = [
                dataset[k].attrs.get("standard_name") or dataset[k].attrs.get("long_name", "")
                for k in keys
            ]
            index = columns.choose_values(dict(enumerate(keys)), name, dict(enumerate(about)))
        else:
            index = columns.find(keys, hints.column, name, "--column")
        self.variable = dataset[keys[index]]
        clock = max(
            (c for c in clocks if c.dims[0] in self.variable.dims),
            key=lambda c: (c.size, c.name in c.dims),
        )
        self.time_dim = clock.dims[0]
        self.times, self.calendar = _times(clock, name)
        self.flags = self._find_flags(dataset, keys[index])
        position = [self._find_axis(dataset, axis) for axis in ("latitude", "longitude")]
        self.dims: tuple[Any, ...] = ()
        self.lat = self.lon = np.array(np.nan)
        self.axes = [axis for axis in position if axis is not None]
        if len(self.axes) == 2:
            lat, lon = xr.broadcast(*self.axes)
            self.dims = tuple(dim for dim in self.variable.dims if dim in lat.dims)
            self.lat, self.lon = (
                x.transpose(*self.dims).to_numpy().astype(float) for x in (lat, lon)
            )

    def _find_axis(self, dataset: xr.Dataset, axis: str) -> Any:
        for key in dataset.variables:
            item = dataset[key]
            named = columns.words(str(key)) in (
                axis,
                axis[:3],
                f"nav {axis[:3]}",
                f"station {axis}",
            )
            fits = set(item.dims) <= set(self.variable.dims) - {self.time_dim}
            if fits and (named or item.attrs.get("standard_name") == axis):
                return item
        return None

    def _find_flags(self, dataset: xr.Dataset, key: str) -> Any:
        keys = [
            str(k)
            for k, item in dataset.items()
            if self.time_dim in item.dims and set(item.dims) <= set(self.variable.dims)
        ]
        if self._hints.flag_column is not None:
            return dataset[
                keys[columns.find(keys, self._hints.flag_column, self.name, "--flag-column")]
            ]
        for linked in str(self.variable.attrs.get("ancillary_variables", "")).split():
            if linked in keys and (
                columns.is_flag(linked) or "flag" in dataset[linked].attrs.get("standard_name", "")
            ):
                return dataset[linked]
        index = flags.flag_column(keys, keys.index(key))
        return None if index is None else dataset[keys[index]]

    def read(self, where: dict[Any, Any]) -> tuple[Array, Array | None]:
        """The values and flags of a block of points, as (point, time, level)."""
        part = self.variable.isel(where)
        order = [*(dim for dim in self.dims if dim in part.dims), self.time_dim]
        dims = part.transpose(*order, ...).dims
        points = int(np.prod([part.sizes[dim] for dim in order[:-1]]))

        def load(variable: Any) -> Array:
            # The NetCDF library needs memory for each chunk that one read touches, so read in slabs.
            slabs = [
                variable.variable.isel(
                    {**where, self.time_dim: slice(start, start + _SLAB)}, missing_dims="ignore"
                ).load()
                for start in range(0, self.times.size, _SLAB)
            ]
            whole = xr.Variable.concat(slabs, self.time_dim).set_dims(dict(part.sizes))
            return whole.transpose(*dims).values.reshape(points, self.times.size, -1)

        return load(self.variable), None if self.flags is None else load(self.flags)

    def record(self, values: Array, marks: Array | None) -> Record:
        """One point's record. Of several levels, such as depths, only one may have data."""
        present = np.isfinite(values)
        if values.shape[1] > 1 and present.sum(axis=1).max() > 1:
            extra = ", ".join(
                str(d) for d in self.variable.dims if d not in (self.time_dim, *self.dims)
            )
            raise InputError(
                f"{self.name}: {self.variable.name} has several series along {extra}. Select "
                "one with xarray first."
            )
        rows = np.arange(len(values)), present.argmax(axis=1)
        attrs = self.variable.attrs
        label = str(attrs.get("long_name") or self.variable.name)
        series = values[rows].astype(float)
        series[~np.isfinite(series)] = np.nan
        record = Record(
            self.name, series, self.times, self.calendar, label, str(attrs.get("units", ""))
        )
        record.notes.append(f"Values were read from {self.variable.name}.")
        if marks is not None:
            codes = np.atleast_1d(self.flags.attrs.get("flag_values", [])).tolist()
            meanings = str(self.flags.attrs.get("flag_meanings", "")).split()
            legend = {
                flags.tidy(code): meaning for code, meaning in zip(codes, meanings, strict=False)
            }
            names, which = np.unique(marks[rows], return_inverse=True)
            record.apply_flags(names.tolist(), which, legend, str(self.flags.name), self._hints)
        low, high = self._valid_range()
        record.drop(
            (record.values < low) | (record.values > high), "outside the file's valid range"
        )
        return record

    def _valid_range(self) -> Array:
        attrs, packing = self.variable.attrs, self.variable.encoding
        given = attrs.get(
            "valid_range", [attrs.get("valid_min", -np.inf), attrs.get("valid_max", np.inf)]
        )
        packed = np.array([np.asarray(limit).dtype.kind in "iu" for limit in given])
        limits = np.array(given, dtype=float)
        return np.sort(
            np.where(
                packed,
                limits * packing.get("scale_factor", 1) + packing.get("add_offset", 0),
                limits,
            )
        )

    def nearest(self, lat: float | None, lon: float | None) -> tuple[int, ...]:
        """The index of the point nearest to a position, which must lie within the grid."""
        if self.lat.size == 1:
            return (0,) * len(self.dims)
        extent = (
            f"{self.lat.size:,} points, at latitudes {np.nanmin(self.lat):g} to {np.nanmax(self.lat):g} "
            f"and longitudes {np.nanmin(self.lon):g} to {np.nanmax(self.lon):g}"
        )
        if lat is None or lon is None:
            raise InputError(
                f"{self.name} has {extent}. Choose one with --lat and --lon, or use `stormpeaks batch`."
            )
        distance = _distance(self.lat, self.lon, lat, lon)
        index = np.unravel_index(distance.argmin(), distance.shape)
        around = np.sort(_distance(self.lat, self.lon, self.lat[index], self.lon[index]), axis=None)
        if abs(lat) > 90 or distance[index] > max(0.75 * around[min(3, around.size - 1)], 1):
            raise InputError(
                f"{lat:g}, {lon:g} is outside {self.name}, which has {extent}. Check --lat and --lon."
            )
        return tuple(map(int, index))


def read_dataset(dataset: xr.Dataset, name: str, hints: Hints) -> Record:
    """The record at a station, or at the grid point nearest to the position in ``hints``."""
    field = Field(dataset, name, hints)
    index = field.nearest(hints.lat, hints.lon)
    values, marks = field.read(dict(zip(field.dims, index, strict=True)))
    record = field.record(values[0], None if marks is None else marks[0])
    if field.lat.size > 1:
        point = f"latitude {field.lat[index]:g}, longitude {field.lon[index]:g}"
        if np.isnan(values).all():
            raise InputError(
                f"{name} has no values at {point}, which may be land. Move --lat and --lon out to sea."
            )
        record.notes.append(f"The nearest point is at {point}.")
    return record
