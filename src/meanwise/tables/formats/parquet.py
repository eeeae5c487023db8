"""Parquet files."""

import io
from typing import Any

from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit
from meanwise.tables.formats.extras import library
from meanwise.tables.formats.format import Builder, File, Format
from meanwise.tables.table import Table


def _sniff(file: File) -> bool:
    """A text file's first column may be called PAR1, too."""
    data = file.data
    return data.startswith(b"PAR1") and (b"\0" in data[:4096] or data.endswith(b"PAR1"))


def _read(file: File, builder: Builder) -> Table:
    return builder.from_frame(_frame(file.name, file.data), file.name)


def _frame(name: str, data: bytes) -> Any:
    pyarrow = library("pyarrow", "parquet", "Parquet")
    parquet = library("pyarrow.parquet", "parquet", "Parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        facts = file.metadata
        check_limit("CELLS", facts.num_rows * facts.num_columns, f"The number of cells in {name}")
        size = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
        check_limit("UNPACKED_BYTES", size, f"The unpacked size of {name} in bytes")
        return file.read().to_pandas()
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"{name} is a damaged Parquet file: {error}") from None


PARQUET = Format("parquet", _sniff, _read)
