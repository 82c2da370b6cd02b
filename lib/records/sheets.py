"""Spreadsheets, R data and data frames as tab-separated text, so that one reader serves all."""

import datetime
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from lib.messages import InputError


def _cell(value: Any) -> str:
    if isinstance(value, datetime.datetime):  # spreadsheets store times a hair early or late
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, datetime.time):
        return value.isoformat("seconds")
    return "" if value is None else re.sub(r'[\t\r\n"]', " ", str(value))


def _text(rows: Iterable[Iterable[Any]]) -> bytes:
    cells = [list(map(_cell, row)) for row in rows]
    width = max(map(len, cells), default=0)
    lines = ("\t".join(row + [""] * (width - len(row))) for row in cells)
    # A column of dates with no time of day may have one beside it.
    text = "\n".join(lines)
    return (
        text if re.search(r"-\d\d (?!00:00:00)\d\d:", text) else text.replace(" 00:00:00", "")
    ).encode()


def frame_text(frame: Any) -> bytes:
    """A pandas data frame, with its index if that says anything."""
    index = frame.index.dtype.kind not in "iu" or bool(frame.index.name)
    return str(frame.to_csv(sep="\t", index=index)).encode()


def _xlsx(data: bytes) -> Iterator[tuple[str, bytes]]:
    import openpyxl

    for sheet in openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True
    ).worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly, which would cut rows off
        yield sheet.title, _text(sheet.iter_rows(values_only=True))


def _xls(data: bytes) -> Iterator[tuple[str, bytes]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return (
            int(cell.value)
            if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value % 1 == 0
            else cell.value
        )

    for sheet in book.sheets():
        yield sheet.name, _text(map(value, row) for row in sheet.get_rows())


def _r_objects(data: bytes) -> Iterator[tuple[str, bytes]]:
    import pandas as pd
    import rdata

    def since_1970(unit: str) -> Any:
        return lambda values, _: pd.to_datetime(
            np.ma.filled(values.astype(float), np.nan), unit=unit
        )

    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "POSIXct": since_1970("s"),
        "Date": since_1970("D"),
    }
    single = data.startswith(b"X\n")
    parsed = rdata.parser.parse_data(data, extension=".rds" if single else ".rda")
    content = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    for name, item in (content if isinstance(content, Mapping) else {"values": content}).items():
        if not hasattr(item, "columns"):
            item = np.ma.filled(np.ma.asarray(item).astype(object), None)
            item = (
                pd.DataFrame({name: item}) if item.ndim == 1 else pd.DataFrame(np.atleast_2d(item))
            )
        yield str(name), frame_text(item.reset_index(drop=True))


def as_text(data: bytes, name: str, wanted: str | None, notes: list[str]) -> bytes:
    """The one sheet or R object that holds data. Any other format is returned as it is."""
    formats = {
        b"PK": _xlsx,
        b"\xd0\xcf\x11\xe0": _xls,
        b"RDX": _r_objects,
        b"X\n\x00\x00": _r_objects,
    }
    reader = next((one for mark, one in formats.items() if data.startswith(mark)), None)
    if reader is None:
        return data
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and classes, which do not matter here
            sheets = dict(reader(data))
    except Exception as error:  # these libraries raise many kinds for a damaged file
        raise InputError(
            f"Cannot open {name} ({type(error).__name__}: {error}). Save it as CSV."
        ) from None
    rows = {
        title: len(re.findall(rb"(?m)(?:^|\t)-?\d[-\d.,e]*(?:\t.*)?$", text))
        for title, text in sheets.items()
    }
    filled = [title for title in sheets if rows[title] >= min(20, max(rows.values()))]
    if wanted not in sheets and (wanted is not None or len(filled) != 1):
        raise InputError(f"{name} holds {', '.join(sheets) or 'nothing'}. Choose one with --sheet.")
    if len(sheets) > 1:
        notes.append(f"The data were read from {wanted or filled[0]}.")
    return sheets[wanted or filled[0]]
