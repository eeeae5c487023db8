"""Units in headers and unit rows, and bringing parts to one of them."""

import re
from collections.abc import Sequence

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError, listing
from meanwise.base.notes import Note
from meanwise.base.notes.data import MixedUnits, UnknownUnits

_FAMILIES: dict[str, dict[str, float]] = {
    "ppm": {
        "%": 1e4, "wt%": 1e4, "mass%": 1e4, "pct": 1e4, "percent": 1e4, "g/100g": 1e4,
        "‰": 1e3, "g/kg": 1e3, "mg/g": 1e3, "mg/100g": 10,
        "ppm": 1, "mg/kg": 1, "ug/g": 1, "g/t": 1, "ppb": 1e-3, "ug/kg": 1e-3, "ng/g": 1e-3,
    },
    "mg/L": {"g/l": 1e3, "mg/l": 1, "ug/ml": 1, "ug/l": 1e-3, "ng/ml": 1e-3, "ng/l": 1e-6},
    "minutes": {"h": 60, "hr": 60, "hrs": 60, "hours": 60, "min": 1, "mins": 1, "minutes": 1},
}  # fmt: skip
_KNOWN = {unit: (base, size) for base, units in _FAMILIES.items() for unit, size in units.items()}
_BRACKETED = re.compile(r"[(\[]([^()\[\]]{1,20})[)\]]$")
_SUFFIX = re.compile(
    r"(?:[ _.,]|(?=%))((?:wt[ .]{0,2})?%|pp[mb]|pct|[mµμun]?g[/_](?:l|kg|g|t))$", re.I
)


def _key(unit: str) -> str:
    unit = re.sub(r"[ .·]+(\w+)\^?[-−⁻][1¹]", r"/\1", re.sub("[µμ]", "u", unit[:40].lower()))
    return re.sub(r"[ .()\[\]]", "", unit).replace("_", "/")


def is_unit(text: str) -> bool:
    """Whether this is a unit that can be converted."""
    return _key(text) in _KNOWN


def looks_like_unit(text: str) -> bool:
    """Whether it is known, or is written as units are."""
    return is_unit(_with_basis(text)[0]) or bool(
        re.fullmatch(r"\w{1,5}/\w{1,4}|°\w|\w{0,4} ?%|[mµμun]M", text)
    )


def conversion(unit: str, to: str) -> float:
    """The factor from one unit to another, or NaN. A basis, as in 'mg/L as N', must agree."""
    if _key(unit) == _key(to):
        return 1.0
    (unit, basis), (to, other_basis) = _with_basis(unit), _with_basis(to)
    (base, size), (other, other_size) = (_KNOWN.get(_key(own), (own, 1)) for own in (unit, to))
    return size / other_size if (base, basis) == (other, other_basis) else np.nan


def _with_basis(text: str) -> tuple[str, str]:
    unit, _, basis = text.partition(" ")
    return (unit, _key(basis)) if is_unit(unit) and not is_unit(text) else (text, "")


def may_hold_units(headers: Sequence[str]) -> bool:
    """A quick look at many headers: each unit needs one of these marks."""
    text = "\n".join(headers).lower()
    return any(mark in text for mark in (")", "]", "%", "ppm", "ppb", "pct", "g/", "g_"))


def split_unit(header: str) -> tuple[str, str]:
    """'Na [mg/L]' as ('Na', 'mg/L'). The unit is empty if the header shows none."""
    found = _BRACKETED.search(header[-40:]) or _SUFFIX.search(header[-40:])
    if found is None or not (is_unit(found[1]) or "/" in found[1]):
        return header, ""
    return header[: -len(found[0])].strip(" _,"), found[1].strip()


def common_unit(
    names: Sequence[str], units: Sequence[str], compositional: bool
) -> tuple[Floats, list[str], list[Note]]:
    """The factors that bring these columns to one unit, with an account and any cautions."""
    factors = np.ones(len(names))
    if not any(units):
        return factors, [], []
    known = {j: _KNOWN[_key(unit)] for j, unit in enumerate(units) if is_unit(unit)}
    bases = sorted({base for base, _ in known.values()}, reverse=True)
    if "minutes" in bases and len(bases) > 1:
        if compositional:
            raise InputError("The parts mix times with concentrations, so they are not one whole.")
        return factors, [], []
    account: list[str] = []
    cautions: list[Note] = []
    if len(set(known.values())) > 1:
        factors[list(known)] = [size for _, size in known.values()]
        moved = [f"{split_unit(names[j])[0]} ({units[j]})" for j in known if factors[j] != 1]
        if moved:
            account.append(f"Converted {listing(moved, 4)} to {bases[0]}.")
        if len(bases) > 1:
            cautions.append(MixedUnits())
    others = [names[j] for j in range(len(names)) if j not in known]
    if compositional and others and len({_key(unit) for unit in units}) > 1:
        cautions.append(UnknownUnits(tuple(others)))
    return factors, account, cautions
