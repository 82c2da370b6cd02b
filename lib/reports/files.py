"""Writing results: CSV that is safe in a spreadsheet, and files that appear whole or not at all."""

import csv
import hashlib
import io
import os
import re
import unicodedata
import uuid
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lib.messages import InputError
from lib.records.site import Site
from lib.reports.job import Job, to_json


def as_text(cell: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    risky = isinstance(cell, str) and (
        cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in ("\t", "\r")
    )
    return f"'{cell}" if risky else cell


def to_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """CSV text."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    writer.writerow(map(as_text, header))
    writer.writerows(map(as_text, row) for row in rows)
    return text.getvalue()


def encoded(name: str, text: str) -> bytes:
    """UTF-8. Excel needs a byte-order mark before it believes that of a CSV file."""
    marked = name.endswith(".csv") and not text.isascii()
    return text.encode("utf-8-sig" if marked else "utf-8", errors="replace")


def folder_names(names: Sequence[str]) -> list[str]:
    """A short name for each site that is safe on every file system, and unlike the others'."""
    plain = [
        unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode() for name in names
    ]
    slugs = [re.sub(r"[^a-z0-9]+", "-", name.lower())[:60].strip("-") for name in plain]
    counts = Counter(slugs)
    return [
        slug
        if counts[slug] == 1 and not re.fullmatch(r"|con|prn|aux|nul|(com|lpt)\d", slug)
        else f"{slug or 'site'}_{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:10]}"
        for name, slug in zip(names, slugs, strict=True)
    ]


def peaks_csv(site: Site) -> str:
    """A site's peaks, with their times if they have any."""
    if site.times is None:
        return to_csv([site.label], zip(site.peaks.tolist()))
    return to_csv(["time", site.label], zip(site.times, site.peaks.tolist(), strict=True))


def result_files(job: Job) -> dict[str, str]:
    """``results.json`` and the CSV tables, by file name."""
    results = job.results
    predictions = [
        {"years": row["years"], "thresholds": which, **row[which], "units": results["units"]}
        for which in ("averaged", "best")
        for row in results["predictions"]
    ]
    files = {
        f"{name}.csv": to_csv(list(rows[0]), [list(row.values()) for row in rows])
        for name, rows in [("predictions", predictions), ("thresholds", results["thresholds"])]
    }
    return {**files, "storm_peaks.csv": peaks_csv(job.site), "results.json": to_json(results)}


def write_files(folder: Path, files: Mapping[str, Any], keep: Sequence[Any] = ()) -> None:
    """Write every file in full before any replaces an older one.

    A content is text, bytes, or a function that writes to a path. ``keep`` are never replaced.
    """
    kept = {Path(path).resolve() for path in keep}
    staged: dict[Path, Path] = {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            target = folder / name
            if target.resolve() in kept or target.is_dir():
                raise InputError(
                    f"Writing {target} would replace an input or a folder. Change --out."
                )
            staged[target] = folder / f".{name}.{uuid.uuid4().hex[:8]}.part"
            if callable(content):
                content(staged[target])
            else:
                staged[target].write_bytes(
                    encoded(name, content) if isinstance(content, str) else content
                )
        for target, part in staged.items():
            os.replace(part, target)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Close any of its files that are open, "
            "or choose another folder with --out."
        ) from None
    finally:
        for part in staged.values():
            part.unlink(missing_ok=True)
