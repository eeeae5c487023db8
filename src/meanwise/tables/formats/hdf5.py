"""HDF5 files, through h5py: BIOM tables and h5ad."""

import io

from meanwise.base.errors import InputError
from meanwise.tables.formats.biom import hdf5_biom_table
from meanwise.tables.formats.extras import library
from meanwise.tables.formats.format import Builder, File, Format
from meanwise.tables.formats.h5ad import h5ad_table
from meanwise.tables.formats.stores import Store
from meanwise.tables.table import Table


def _read(file: File, builder: Builder) -> Table:
    h5py = library("h5py", "hdf5", "HDF5 (BIOM, .qza and .h5ad)")
    try:
        with h5py.File(io.BytesIO(file.data)) as root:
            store = Store(file.name, h5py, root)
            if "observation/ids" in store:
                return hdf5_biom_table(store)
            if "obs" in store and "var" in store:
                return h5ad_table(store, builder)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged file can raise one of any kind.
        raise InputError(f"{file.name} is a damaged HDF5 file: {error}") from None
    raise InputError(
        f"{file.name} is HDF5, but neither a BIOM table nor h5ad. Save it as one, or as CSV."
    )


HDF5 = Format("hdf5", lambda file: file.data.startswith(b"\x89HDF\r\n\x1a\n"), _read)
