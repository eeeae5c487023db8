"""The files of SPSS (sav, zsav, por) and of SAS (sas7bdat, xpt), through pyreadstat."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from meanwise.base.arrays import Flags
from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit, limit
from meanwise.tables.formats.extras import library
from meanwise.tables.formats.format import Builder, File, Format
from meanwise.tables.formats.labelled import labelled_table
from meanwise.tables.rearranging import noted
from meanwise.tables.table import Table

_TIME = re.compile(r"([DM]?TIME|HHMM|MMSS|HOUR|TOD)(?![A-Z])")
_RECORD = 80  # Bytes, in a transport file.
_SAS_DATA = bytes(12) + b"\xc2\xea\x81\x60"


def _spss_kind(data: bytes) -> str | None:
    if data.startswith((b"$FL2", b"$FL3")):
        return "sav"
    return "por" if b"SPSS PORT FILE" in data[:200] else None


def _sas_kind(data: bytes) -> str | None:
    if data.startswith(_SAS_DATA):
        return "sas7bdat"
    return "xport" if data.startswith(b"HEADER RECORD*******LIB") else None


def _probe(name: str, path: Path) -> None:
    """The damaged header of a sav file can crash ReadStat, so another process meets it first."""
    code = (
        "import sys, pyreadstat; "
        "pyreadstat.read_sav(sys.argv[1], metadataonly=True, output_format='dict')"
    )
    command = [sys.executable, "-P", "-c", code, str(path)]
    status = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True).returncode
    if status not in (0, 1):  # With 1 it raised an error, which is better met in this process.
        raise InputError(f"{name} is damaged: its description of the variables cannot be read.")


def _load(file: File, package: str, kind: str, encoding: str | None) -> tuple[Any, Any]:
    """The frame and its description, once its size has been checked."""
    read = getattr(library("pyreadstat", "readstat", f"{package} files"), f"read_{kind}")
    if kind == "xport" and len(file.data) % _RECORD:  # Nothing else in it would show that.
        raise InputError(f"{file.name} is a SAS transport file that has been cut short.")
    options: dict[str, Any] = {} if kind == "por" else {"encoding": encoding}
    if kind in ("sav", "sas7bdat"):
        options["user_missing"] = True
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "table")).write_bytes(file.data)
        if kind == "sav":
            _probe(file.name, path)
        read = partial(read, str(path), **options)
        try:
            about = read(metadataonly=True)[1]
            width, rows = max(1, about.number_columns), about.number_rows or 0
            check_limit("CELLS", width * rows, f"The number of cells in {file.name}")
            widths = sum(about.variable_storage_width.values())
            check_limit(
                "UNPACKED_BYTES", widths * rows, f"The unpacked size of {file.name} in bytes"
            )
            # Some files do not say how many rows they have.
            return _with_durations(
                partial(read, row_limit=0 if rows else limit("CELLS") // width + 1)
            )
        except InputError:
            raise
        except Exception as error:  # A damaged file can raise one of any kind.
            raise InputError(f"Cannot read {file.name} as a file of {package}: {error}") from None


def _with_durations(read: Callable[..., tuple[Any, Any]]) -> tuple[Any, Any]:
    """A time is stored in seconds. As a time of day, 25:00 would be 1:00."""
    import pandas as pd

    frame, about = read()
    formats = about.original_variable_types
    if times := [name for name in frame.columns if _TIME.match(formats.get(name) or "")]:
        seconds = read(usecols=times, disable_datetime_conversion=True)[0]
        for name in times:
            frame[name] = pd.to_timedelta(pd.to_numeric(seconds[name], errors="coerce"), unit="s")
    return frame, about


def _declared_missing(frame: Any, about: Any) -> dict[str, Flags]:
    """SPSS declares values and ranges. SAS has letters, as in .A."""
    from pandas.api.types import infer_dtype

    declared = {}
    for column, ranges in about.missing_ranges.items():
        values = frame[column]
        values = values.dt.total_seconds() if values.dtype.kind == "m" else values
        if values.dtype.kind == "M" or infer_dtype(values) in ("date", "datetime"):
            continue
        within = (values.between(own["lo"], own["hi"]).to_numpy() for own in ranges)
        declared[column] = sum(within, 0) > 0
    for column, letters in about.missing_user_values.items():
        declared[column] = frame[column].isin(letters).to_numpy()
    return declared


def _read_spss(file: File, builder: Builder) -> Table:
    frame, about = _load(file, "SPSS", _spss_kind(file.data) or "", builder.spec.encoding)
    missing = _declared_missing(frame, about)
    return labelled_table(builder, file.name, frame, about.variable_value_labels, missing)


def _catalogue(file: File) -> Path | None:
    """SAS keeps value labels in a file of their own."""
    if file.path is None:
        return None
    paths = file.path.with_suffix(".sas7bcat"), file.path.with_name("formats.sas7bcat")
    return next((path for path in paths if path.is_file()), None)


def _read_sas(file: File, builder: Builder) -> Table:
    frame, about = _load(file, "SAS", _sas_kind(file.data) or "", builder.spec.encoding)
    sets = {}
    if catalogue := _catalogue(file):
        check_limit(
            "FILE_BYTES", catalogue.stat().st_size, f"The size of {catalogue.name} in bytes"
        )
        try:
            read = library("pyreadstat", "readstat", "SAS files").read_sas7bcat
            sets = read(str(catalogue))[1].value_labels
        except Exception as error:
            raise InputError(f"Cannot read the labels in {catalogue.name}: {error}") from None
    uses = (
        (column, name.rstrip(".0123456789")) for column, name in about.variable_to_label.items()
    )
    labels = {column: sets[name] for column, name in uses if name in sets}
    table = labelled_table(builder, file.name, frame, labels, _declared_missing(frame, about))
    return (
        noted(table, f"Took value labels from {catalogue.name}.") if catalogue and labels else table
    )


SPSS = Format("spss", lambda file: _spss_kind(file.data) is not None, _read_spss)
SAS = Format("sas", lambda file: _sas_kind(file.data) is not None, _read_sas)
