"""The public interface is a promise. `python tests/test_interface.py` prints its present state."""

import dataclasses
import inspect
import re

import numpy as np
import pytest
from support import ROOT, all_notes, frame_of, skewed

import meanwise as mw
from meanwise.cli import command


def signature(name, function):
    """A line for each parameter, so that adding an option changes no line."""
    yield f"{name}()"
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        kind = (
            "keyword"
            if p.kind == p.KEYWORD_ONLY
            else f"{'*' * (p.kind == p.VAR_POSITIONAL)}{place}"
        )
        yield f"{name}({kind}: {p.name}{'' if p.default is p.empty else f' = {p.default!r}'})"


def names():
    for module in mw, mw.coda, mw.figures:
        for short in module.__all__:
            value, name = getattr(module, short), f"{module.__name__}.{short}"
            yield from signature(name, value) if inspect.isfunction(value) else [name]
            if dataclasses.is_dataclass(value):
                for member in {*dir(value), *(field.name for field in dataclasses.fields(value))}:
                    if not member.startswith("_"):
                        method = getattr(value, member, None)
                        yield from (
                            signature(f"{name}.{member}", method)
                            if inspect.isfunction(method)
                            else [f"{name}.{member}"]
                        )


def flags():
    for name, own in command.commands.items():
        for option in own.params:
            yield f"meanwise {name} {option.opts[0]}"
            for choice in getattr(option.type, "choices", ()):
                yield f"meanwise {name} {option.opts[0]} {choice}"


def keys(name, value):
    if isinstance(value, list):
        for item in value[:1]:
            yield from keys(f"{name}[]", item)
    elif isinstance(value, dict) and not name.endswith("not_computed"):
        for key, item in value.items():
            yield f"json {name}.{key}"
            # Every test has the keys of the main one.
            if not (
                isinstance(item, dict) and "calibration" in item and "title" in item
            ) or key in ("test", "wilks", "permanova"):
                yield from keys(f"{name}.{key}", item)


def stored():
    x, y = (np.exp(0.1 * group) for group in skewed(0, (12, 12), 3))
    x[0, 0], x[1, 1] = 0, np.nan
    options = {"group": "g", "parts": "p0..p2", "n_resamples": 19, "rng": 1}
    frame, study = frame_of(x, y), mw.simulate(ROOT / "tests/stored/study-1.toml", replicates=2)
    yield from keys("compare", mw.compare(frame, **options).to_dict())
    yield from keys(
        "compare", mw.compare(frame, test="chen-qin", check_size=True, **options).to_dict()
    )
    yield from keys("power", mw.power(frame, sizes=[9], replicates=2, **options).to_dict())
    yield from keys("follow-up", mw.ratio_intervals(x[2:], y[2:], interval="t").to_dict())
    yield from keys("scan", (scan := mw.scan(frame, **options)).to_dict())
    yield from keys("simulate", study.to_dict())
    yield "csv scan " + ",".join(scan.to_frame().reset_index().columns)
    yield "csv simulate " + ",".join(study.to_frame().columns)


def interface():
    return sorted({*names(), *flags(), *stored(), *(f"note {note.code}" for note in all_notes())})


def listed(name):
    return (ROOT / "tests/stored" / name).read_text().splitlines()


def breaks(released, now):
    """The released lines that no longer hold, and the new arguments that a caller must now give."""
    for line in sorted(set(released) - set(now)):
        default_is_none = re.sub(r" = .*\)$", " = None)", line) in now
        gained_columns = line.startswith("csv ") and any(own.startswith(f"{line},") for own in now)
        if not (default_is_none or gained_columns):
            yield line
    for line in sorted(set(now) - set(released)):
        required = re.fullmatch(r"(.*)\((keyword|\d+): \w+\)", line)
        if required and f"{required[1]}()" in released:
            yield line


def test_the_interface_is_the_one_listed():
    assert interface() == listed("interface.txt")


def test_the_interface_has_only_grown_since_the_release():
    assert list(breaks(listed("0.1.0/interface.txt"), listed("interface.txt"))) == []


@pytest.mark.parametrize(
    ("old", "new", "allowed"),
    [
        ("f(keyword: a = 'x')", "f(keyword: a = None)", True),
        ("f(keyword: a = 'x')", "f(keyword: a = 'y')", False),
        ("f(keyword: a = 'x')", "f(keyword: a)", False),
        ("f(0: x)", "f(1: x)", False),
        ("f()", "f(keyword: a = 1)", True),
        ("f()", "f(keyword: a)", False),
        ("f()", "g(0: x)", True),
        ("csv scan a,b", "csv scan a,b,c", True),
        ("csv scan a,b", "csv scan a,c,b", False),
        ("json scan.a", "json scan.ab", False),
    ],
)
def test_what_counts_as_growth(old, new, allowed):
    assert (not list(breaks(["f()", old], ["f()", new]))) == allowed


if __name__ == "__main__":
    print("\n".join(interface()))
