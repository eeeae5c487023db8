"""Stata's dta files, through pandas."""

import io
import re
import warnings

import numpy as np

from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit
from meanwise.tables.formats.format import Builder, File, Format
from meanwise.tables.formats.labelled import labelled_table
from meanwise.tables.table import Table

# Before Stata 13: the format's number, the order of bytes, and 1.
_MARK = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")


def _read(file: File, builder: Builder) -> Table:
    from pandas.io.stata import StataMissingValue, StataReader

    options = {"convert_categoricals": False, "convert_missing": True}
    try:
        with warnings.catch_warnings(), StataReader(io.BytesIO(file.data), **options) as reader:
            warnings.simplefilter("ignore")  # Of text that is not UTF-8, which is read as Latin-1.
            # No public attribute gives the size, or the set of labels that a variable uses.
            cells = len(reader.variable_labels()) * int(reader._nobs)
            check_limit("CELLS", cells, f"The number of cells in {file.name}")
            frame, sets = reader.read(), reader.value_labels()
            uses = zip(frame.columns, reader._lbllist, strict=True)
            kinds = dict(zip(frame.columns, reader._dtyplist, strict=True))
    except InputError:
        raise
    except Exception as error:  # A damaged file can raise one of any kind.
        raise InputError(f"{file.name} is a damaged Stata file: {error}") from None
    declared = {}
    for column in frame.columns[frame.dtypes == np.dtype(object)]:
        codes = [own.string if isinstance(own, StataMissingValue) else "" for own in frame[column]]
        if any(codes):
            declared[column] = ~np.isin(codes, ("", "."))  # The codes .a to .z give a reason.
            kind = np.float32 if kinds[column] == np.float32 else float
            frame[column] = frame[column].mask(np.array(codes) != "").astype(kind)
    labels = {column: sets[name] for column, name in uses if name in sets}
    return labelled_table(builder, file.name, frame, labels, declared)


STATA = Format("stata", lambda file: _MARK.match(file.data) is not None, _read)
