"""File formats, a file each. A new one needs a line here. A file is told by its content."""

from meanwise.base.registry import Registry
from meanwise.tables.formats.format import File, Format

FORMATS: Registry[Format] = Registry(
    "The format",
    __name__,
    {
        "delimited": "delimited:DELIMITED",
        "unsupported": "unsupported:UNSUPPORTED",
        "geo": "geo:GEO",
        "biom": "biom:JSON_BIOM",
        "hdf5": "hdf5:HDF5",
        "stata": "stata:STATA",
        "spss": "readstat:SPSS",
        "sas": "readstat:SAS",
        "parquet": "parquet:PARQUET",
        "workbook": "workbook:WORKBOOK",
        "qza": "qiime:QZA",
    },
)


def format_of(file: File) -> Format:
    """The last to be registered that knows the file; delimited text has no mark, and takes any."""
    return next(own for own in reversed(list(FORMATS.entries())) if own.sniff(file))
