"""Quality flags: which belong to the values, and which of them mean good."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from lib.messages import InputError
from lib.records import columns

_GOOD = (
    r"good|\bok\b|pass|\bvalid|accept|approved|verified|correct\b|\bgut\b|\bbon(ne)?\b|buen|\bgoed\b"
    r"|no qc|no quality|normal|not evaluated|unchecked|changed"
)
_BAD = (
    r"bad|fail|suspect|doubt|erron|error|invalid|reject|missing|question|spike|wrong|hiaat|interpol|schlecht"
    r"|mauvais|malo|not (good|ok)|incorrect"
)


def flag_column(labels: Sequence[str], values: int) -> int | None:
    """The column that flags the values: one named for them, or else one for the whole row."""
    names = [columns.words(label) for label in labels]
    general = []
    for index, label in enumerate(labels):
        if index == values or not columns.is_flag(label):
            continue
        subject = columns.without_flag_words(label)
        if subject and subject == names[values]:
            return index
        if subject in ("", "wave", "waves", "data", "primary", "wave primary") or (
            index == values + 1 and subject not in names
        ):
            general.append(index)
    return next((index for index in general if index > values), general[0] if general else None)


def tidy(flag: object) -> str:
    """A flag as text, so that 1, 1.0 and " 1" are the same."""
    text = (flag.decode(errors="replace") if isinstance(flag, bytes) else str(flag)).strip().lower()
    return "" if text == "nan" else re.sub(r"^(-?\d+)[.,]0*$", r"\1", text)


def legend_in(preamble: Sequence[str]) -> dict[str, str]:
    """Meanings given above a table, as in "flag: 0 = good, 1 = bad"."""
    pairs = re.findall(r"\b(\d{1,2}|[A-Z])\s*[=:-]\s*([A-Za-z][A-Za-z _]+)", "\n".join(preamble))
    return {tidy(flag): meaning for flag, meaning in pairs if _verdict(meaning) is not None}


def _verdict(meaning: str) -> bool | None:
    text = meaning.lower().replace("_", " ")
    return False if re.search(_BAD, text) else True if re.search(_GOOD, text) else None


def good_flags(
    counts: Counter[str], legend: Mapping[str, str], wanted: Sequence[object] | None, where: str
) -> set[str]:
    """The flags to keep, among those that occur. Stops if their meaning is unknown."""
    found = set(counts)
    listed = ", ".join(f"{flag or 'blank'} ({n:,} times)" for flag, n in counts.most_common(8))
    if wanted is not None:
        chosen = {"" if tidy(flag) == "blank" else tidy(flag) for flag in wanted}
        return found if "all" in chosen else found & chosen
    verdicts = {flag: _verdict(legend.get(flag, flag)) for flag in found - {""}}
    if None not in verdicts.values():
        return found - {flag for flag, good in verdicts.items() if not good}
    if not legend:
        if len(found) == 1 and not found & {"3", "4", "9"}:
            return found
        # The IOC scale, which OceanSITES and QARTOD share: 1 is good, 3 doubtful, 4 bad, 9 missing.
        usual = counts.most_common(1)[0][0] == "1" and found <= {"", *"0123456789"}
        if usual and ("4" in found or found <= {"", "1", "3", "9"}):
            return found & {"", "0", "1", "2"}
    raise InputError(
        f"{where} holds flags of unknown meaning: {listed}. Say which to keep with --good-flags, "
        "as in --good-flags 1,2 or blank or all."
    )
