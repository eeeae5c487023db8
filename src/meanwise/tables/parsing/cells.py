"""What one cell says: a number, a limit, a gap, or text."""

import datetime
import math
import numbers
import re
from itertools import repeat
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Ints

STATES = (
    *("number", "missing", "below", "not detected", "above", "nan", "unclear", "mixed", "text"),
    *("other unit", "uncomputed"),
)
NUMBER, MISSING, BELOW, NOT_DETECTED, ABOVE, NAN, UNCLEAR, MIXED, TEXT = range(9)
OTHER_UNIT, UNCOMPUTED = range(9, len(STATES))

# What a cell shows of how numbers are written. "1.234" and "1,234" are read as a little over one,
# and marked as possibly a thousand times that.
POINT, COMMA, MAYBE_POINT, MAYBE_COMMA, PERCENT, DURATION, QUANTIFICATION = (
    1 << i for i in range(7)
)
BLANK = 1 << 7  # Missing, and not by a code such as NA.
# What a workbook or a statistical package says of a cell, beside its value.
SHOWN_AS_PERCENT, HIDDEN_ROW, HIDDEN_COLUMN, MERGED, FORMULA, LABELLED = (
    1 << i for i in range(8, 14)
)

Cell = tuple[float, int, int]
"""The value (for `BELOW` and `ABOVE`, the limit), the state and the marks."""

_MISSING = {
    "", "na", "n/a", "n.a.", "n.a", "<na>", "null", "none", ":", ".", "missing",
    "#n/a", "#na", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!",
    "#nv", "#wert!", "#zahl!", "#bezug!", "#valeur!", "#error!",
}  # fmt: skip
_NOT_DETECTED = {"nd", "n/d", "notdetected", "nondetect", "tr", "trace", "-", "--", "–", "—"}
_DETECTION = r"l?lo?d|m?dl|ldl|mdc|rl|ng|nwg|det(ection)?(limit)?|limit(ofdetection)?"
_QUANTIFICATION = r"l?lo?q|[mp]?ql|lc|bg|(limitof)?quanti(fic|t)ation(limit)?"
_BELOW = re.compile(rf"(<=?|≤|below(the)?|b)(({_DETECTION})|(?P<q>{_QUANTIFICATION}))|<|bd")
_SIMPLE = re.compile(r"[+-]?(\d+|0\.\d*|\d*\.(\d\d?|\d{4,})|\d{4,}\.\d*)([eE][+-]?\d+)?", re.ASCII)
_SHAPE = re.compile(r"([+-]?)(\d[\d.,' ]*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
_SPELLINGS = str.maketrans(
    {"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "＜": "<", "．": "."}
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}
)
_LONGEST = 400
# A letter, and later a digit, with nothing between that could make it a limit or an error code.
_NAME = re.compile(r"[A-Za-z][A-Za-z_]*+\d|\d++_")


def _grouped(digits: str) -> bool:
    """Whether these are whole digits, plain or in thousands with one separator."""
    return bool(re.fullmatch(r"\d*|[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*", digits))


def _number(text: str) -> tuple[float, int] | None:
    shape = _SHAPE.fullmatch(text)
    if shape is None:
        return None
    sign, body, exponent = shape[1], shape[2], shape[3] or ""
    last = max(body.rfind("."), body.rfind(","))
    whole, fraction, marks = body, "", 0
    if last >= 0 and body.count(body[last]) > 1:  # What repeats can only separate thousands.
        marks = POINT if body[last] == "," else COMMA
    elif last >= 0:
        whole, fraction = body[:last], body[last + 1 :]
        doubtful = not exponent and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", body)
        marks = (POINT if body[last] == "." else COMMA) * (4 if doubtful else 1)
    if not _grouped(whole) or (fraction and not fraction.isdigit()):
        return None
    digits = re.sub(r"\D", "", whole)
    return float(f"{sign}{digits or 0}.{fraction}{exponent}"), marks


def _parse_text(text: str) -> Cell:
    text = text.strip().translate(_SPELLINGS)
    if len(text) > _LONGEST:
        return math.nan, TEXT, 0
    lowered = text.lower()
    if lowered in _MISSING or re.fullmatch(r"err:\d{3}", lowered):
        return math.nan, MISSING, 0 if text else BLANK
    if lowered in ("nan", "-nan"):
        return math.nan, NAN, 0
    if clock := _CLOCK.fullmatch(text):
        seconds = float((clock[3] or "0").replace(",", "."))
        return 60 * int(clock[1]) + int(clock[2]) + seconds / 60, NUMBER, DURATION
    bound = re.match(r"(<=?|≤|>=?|≥)? *", text)
    assert bound is not None
    body = text[bound.end() :]
    found = _number(body.removesuffix("%").rstrip())
    if found is not None and math.isfinite(found[0]):
        state = NUMBER if not bound[1] else BELOW if bound[1][0] in "<≤" else ABOVE
        if state != BELOW or found[0] >= 0:
            return found[0], state, found[1] | PERCENT * body.endswith("%")
    word = re.sub(r"[ .]", "", lowered)
    if below := _BELOW.fullmatch(word):
        return math.nan, BELOW, QUANTIFICATION if below["q"] else 0
    return math.nan, NOT_DETECTED if word in _NOT_DETECTED else TEXT, 0


def _minutes(cell: Any) -> float | None:
    """A spreadsheet's time or duration. Past 24:00, a time becomes a date early in 1900."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, datetime.time):
        return 60 * cell.hour + cell.minute + (cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, datetime.date) and cell.year == 1900 and cell.month <= 2:
        days = cell.toordinal() - datetime.date(1899, 12, 31).toordinal()
        return 1440 * days + (
            _minutes(cell.time()) or 0 if isinstance(cell, datetime.datetime) else 0
        )
    return None


def parse(cell: Any) -> Cell:
    """Read a cell of text, or one that a spreadsheet or a DataFrame has typed already."""
    if isinstance(cell, str):
        if _SIMPLE.fullmatch(cell) and math.isfinite(value := float(cell)):
            return value, NUMBER, POINT if "." in cell else 0
        return (math.nan, TEXT, 0) if _NAME.match(cell) else _parse_text(cell)
    if cell is None:
        return math.nan, MISSING, BLANK
    if isinstance(cell, numbers.Number) and not isinstance(cell, bool | complex):
        value = float(cell)  # type: ignore[arg-type]
        if math.isfinite(value):
            return value, NUMBER, 0
        return (math.nan, MISSING, BLANK) if math.isnan(value) else (math.nan, TEXT, 0)
    minutes = _minutes(cell)
    return (math.nan, TEXT, 0) if minutes is None else (minutes, NUMBER, DURATION)


def parse_all(cells: list[Any]) -> tuple[Floats, Ints, Ints]:
    """The values, states and marks of many cells. Identifiers, and repeats, take little time."""
    if len(cells) < 100 or set(map(type, cells)) != {str}:
        parsed = np.array(list(map(parse, cells)), float).reshape(-1, 3)
    else:
        unnamed = [cell for cell in dict.fromkeys(cells) if not _NAME.match(cell)]
        places = {cell: k for k, cell in enumerate(unnamed)}
        distinct = np.array([*map(parse, unnamed), (math.nan, TEXT, 0)], float)
        parsed = distinct[np.fromiter(map(places.get, cells, repeat(-1)), int, len(cells))]
    return parsed[:, 0], parsed[:, 1].astype(np.uint8), parsed[:, 2].astype(np.uint16)


def as_labels(texts: list[str]) -> list[str]:
    """`as_label` of each."""
    return list(map(str.strip if "".join(texts).isascii() else as_label, texts))


def as_label(cell: Any) -> str:
    """A cell as the text that its author saw, without padding."""
    if isinstance(cell, str):
        return cell.strip().strip("\ufeff\u200b")
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.0f}" if cell.is_integer() else str(cell)
    return "" if cell is None else str(cell).strip()
