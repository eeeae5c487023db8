"""Formats that are not read, but are known well enough to say what to do."""

import re
from typing import NoReturn

from meanwise.base.errors import InputError
from meanwise.tables.formats.format import Builder, File, Format

_AS_CSV = "Save the table as CSV."
_UNPACK = "Unpack it, or compress it with gzip."
_KNOWN = {
    rb"RD[ABX][23]\n|[BX]\n\0\0\0[\x02\x03]": ("an R data file", "Save it with write.csv."),
    rb"ARROW1\0|FEA1\0": ("an Arrow or Feather file", "Save it as Parquet."),
    rb"%%MatrixMarket": ("a Matrix Market file, which has no names", "Save it as h5ad or BIOM."),
    rb"SQLite format 3\0": ("an SQLite database", _AS_CSV),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": ("an Access database", _AS_CSV),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", _AS_CSV),
    rb"\x93NUMPY": ("a NumPy array, which has no names", _AS_CSV),
    rb"\x80[\x02-\x05][\x95c}\](]": ("a Python pickle, which is not safe to open", _AS_CSV),
    rb"CDF[\x01\x02\x05]": ("a NetCDF file", _AS_CSV),
    rb"%PDF-": ("a PDF", _AS_CSV),
    rb"\0{12}\xc2\xea\x81\x63": ("a SAS catalogue of labels", "Give the sas7bdat beside it."),
    rb"\s*\[\s*[\[{]": ("JSON, but not a BIOM table", _AS_CSV),
    rb"(?i:\s*<(!doctype html|html|table|\?xml))": ("HTML or XML", "Save it as xlsx or CSV."),
    rb"BZh[1-9]1AY&SY": ("compressed with bzip2", _UNPACK),
    rb"\xfd7zXZ\0": ("compressed with xz", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("compressed with Zstandard", _UNPACK),
    rb"7z\xbc\xaf\x27\x1c|Rar!\x1a|(?s:.{257})ustar[\0 ][0 ]": ("an archive", "Unpack it."),
}


def _kind(file: File) -> tuple[str, str] | None:
    return next((own for mark, own in _KNOWN.items() if re.match(mark, file.data[:512])), None)


def _refuse(file: File, builder: Builder) -> NoReturn:
    kind, advice = _kind(file) or ("", "")
    raise InputError(f"{file.name} is {kind}. meanwise does not read that. {advice}")


UNSUPPORTED = Format("unsupported", lambda file: _kind(file) is not None, _refuse)
