"""What kind of row a row of cells is: names, units, limits, a remark, or data."""

import re
from typing import Any

from meanwise.tables.parsing.cells import MISSING, NOT_DETECTED, NUMBER, TEXT, as_label, parse
from meanwise.tables.units import is_unit

GLANCE = 300
"""A row's first so many cells are enough to tell."""

_ID_NAME = re.compile(
    r"#?(|.*[ _.\-]id|(sample|subject|patient|specimen|row|lab)?[ _.\-]?(id|no|nr|names?|number|"
    r"code)"
    r"|samples?|specimen|subject|ident|identifier|index|case|row|unnamed: 0|column 1)\.?"
)
_OF_A_SAMPLE = re.compile(
    r"(age|sex|gender|bmi|weight|height|batch|run|lane|plate|cage|site|plot|rep(licate)?|dose|"
    r"time(point)?|day|week|month|year|visit|depth|reads|lib(rary)?|score)s?([ _.(\-].*)?",
    re.IGNORECASE,
)
_DETECTION = re.compile(
    r"(lower|method)?(det(ection)?limit|limitofdetection)|l?lod|[ml]?dl|lor|(lower|reporting)?limit"
    r"|limitofreporting|nachweisgrenze|limitededétection"
)
_QUANTIFICATION = re.compile(
    r"l?loq|limitofquanti(fic|t)ation|quanti(fic|t)ationlimit|bestimmungsgrenze"
)


def describes_a_sample(name: str) -> bool:
    """Whether a column of numbers is named as a fact about the sample, as age and batch are."""
    return _OF_A_SAMPLE.fullmatch(name) is not None


def is_id_name(name: str) -> bool:
    """Whether a column of this name holds identifiers. 'NO' and 'No' may be chemistry."""
    return name not in ("NO", "No") and bool(_ID_NAME.fullmatch(name[:80].lower()))


def names_a_unit(name: str) -> bool:
    """Whether a column of this name holds the samples, or the subjects that they come from."""
    units = "subject participant person patient donor animal mouse cow cage site plot specimen"
    ids = "pid uid hhid caseid personid"
    return is_id_name(name) or name.casefold() in f"{units} {ids}".split()


def filled(cells: list[Any]) -> list[str]:
    """The cells that are not blank."""
    return [label for label in map(as_label, cells[:GLANCE]) if label]


def has_number(cells: list[Any]) -> bool:
    """Whether any cell is a number or a limit."""
    return any(parse(cell)[1] not in (TEXT, MISSING, NOT_DETECTED) for cell in cells[:GLANCE])


def is_unit_row(cells: list[Any]) -> bool:
    """Whether the row is labelled as one of units, or mostly looks like one."""
    labels = [label for label in filled(cells) if parse(label)[1] in (TEXT, NUMBER)]
    if not labels or any(parse(label)[1] == NUMBER for label in labels):
        return False
    if re.fullmatch(r"\W*(units?|unit symbol|einheit|unités?)\W*", labels[0].lower()):
        return True
    known = [label for label in labels if is_unit(label) and label.lower() != "h"]
    alike = [label for label in labels if re.fullmatch(r"\W?(\w{1,4}/\w{1,3}|°\w)\W?", label)]
    return bool(known) and 2 * sum(label in known + alike for label in labels) >= len(labels)


def is_name_row(cells: list[Any]) -> bool:
    """Whether the row could be a header: all text, and not units."""
    states = [parse(label)[1] for label in filled(cells) if label != "Na"]
    return all(state == TEXT for state in states) and not is_unit_row(cells)


def limit_kind(label: str) -> str | None:
    """The kind of limit, "detection" or "quantification", that this label announces."""
    name, _, unit = label[:80].rpartition(" ")
    word = re.sub(
        r"\(.*\)|[\W_]", "", (name if is_unit(unit) else label[:80]).lower()
    ).removesuffix("s")
    if _DETECTION.fullmatch(word):
        return "detection"
    return "quantification" if _QUANTIFICATION.fullmatch(word) else None


def is_remark(cells: list[Any], width: int) -> bool:
    """Whether a row at the end of a table this wide is a footnote."""
    labels = filled(cells)
    if not labels or width < 2 or parse(labels[0])[1] != TEXT or is_unit_row(cells):
        return False
    prose = labels[0].count(" ") > 1 or ":" in labels[0] or labels[0][0] in "*#†"
    sparse = 2 * len(labels) <= min(width, GLANCE) and not has_number(cells)
    return len(labels) == 1 or (prose and (sparse or len(cells) != width))
