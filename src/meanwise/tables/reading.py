"""The one reader that every command uses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from meanwise.base.dataframes import as_pandas, is_pandas
from meanwise.base.errors import InputError, listing
from meanwise.base.paths import as_path
from meanwise.base.spec import keywords_of
from meanwise.tables.anndata import anndata_table, is_anndata
from meanwise.tables.flags import column_flagged, with_flags
from meanwise.tables.formats import format_of
from meanwise.tables.formats.format import Builder, File
from meanwise.tables.joining import join
from meanwise.tables.metadata import Metadata
from meanwise.tables.parsing.cells import as_label
from meanwise.tables.parsing.source import is_decoded, read_bytes
from meanwise.tables.reshaping.labels import as_rules, column_and_pattern, with_label
from meanwise.tables.reshaping.long import widened
from meanwise.tables.reshaping.occasions import with_occasions_in_rows
from meanwise.tables.reshaping.stacking import stacked
from meanwise.tables.spec import ReadSpec
from meanwise.tables.table import Table, column_names


@keywords_of(ReadSpec)
def read_table(source: Any, *, spec: ReadSpec) -> Table:
    """Read a table as people really save them. The format is told from the content.

    It reads CSV and TSV (also gzipped), xlsx, xls, ods, Parquet, SPSS, Stata, SAS, GEO series
    matrices, BIOM, .qza and .h5ad. A doubtful cell stops nothing until an analysis uses it.

    Parameters
    ----------
    source : path, "-" for standard input, open file, dataframe or AnnData object
        A list of paths is stacked, with the column `file`.
    sheet : str or int, optional
        A sheet's name, or its number from 1. By default, the first that holds a table. "all", or
        names joined by commas, are stacked, with the column `sheet`.
    transpose : bool
        The samples are in columns. GEO and BIOM files need not say so.
    metadata : as `source`, optional
        A second table, joined by ID.
    id_column : str, optional
        The column of sample IDs, in either table, where it is not found unaided.
    encoding, separator, decimal, header_row : optional
        Each overrides what would be found from the file. Rows count from 1. A file that is open
        as text is decoded already, and is not decoded again.
    nd : {"below", "missing"}, optional
        Whether "n.d." is below a detection limit, or was not determined.
    above : {"limit", "missing"}, optional
        Whether ">x" is taken as x, or as missing.
    negatives : {"limit", "missing"}, optional
        Whether -x is below the limit x, or a code for a missing value.
    missing : str or list of str
        Further spellings of a missing value, such as "-999".
    blank : {"below", "zero", "missing"}, optional
        What a blank among the parts is. By default it is missing.
    labels : mapping, optional
        New columns, each as "COLUMN" or "COLUMN:REGEX": the first capture, or by default the text
        without its trailing number, replicate mark or bracket.
    names_from, values_from : str, optional
        The columns of a long table that name the parts and hold their values. With no values, each
        sample's rows are counted. `id_column` may then be several, joined by commas.
    flag_from : str or list of str, optional
        Columns of detection flags, such as "<", "U" or "Not Detected".
    occasions : str or list of str, optional
        What marks the columns of each occasion, as in "pre_,post_". They become rows, with the
        column `occasion`.

    Returns
    -------
    Table

    Examples
    --------
    >>> import io
    >>> table = read_table(io.StringIO("id;Cu;Mo\\n007;45,3;< 2\\n008;50,1;6,7"))
    >>> table.text("id"), table.states[0, 2], float(table.limits[0, 2])
    (['007', '008'], 'below', 2.0)
    """
    return read_as_specified(source, spec)


@dataclass(frozen=True)
class _Origin:
    """A table before it was reshaped and joined."""

    table: Table
    metadata: Table | None = None


def read_as_specified(source: Any, spec: ReadSpec) -> Table:
    """`read_table`, with its options in one object."""
    metadata = Metadata(spec.metadata, _read)
    builder = Builder(spec, samples_among=metadata.samples_among)
    several = isinstance(source, list | tuple)
    table = _read_several(source, builder) if several else _read(source, builder)
    return _shaped(table, spec, metadata)


def read_again(table: Table, changes: Mapping[str, Any], source: Table | None = None) -> Table:
    """What these further options would have made of the same file, or of another `source`."""
    origin = table._origin or _Origin(table)
    spec = replace(table._readings, metadata=origin.metadata, **changes)
    source = origin.table if source is None else source
    if "sheet" in changes and source._workbook is not None:
        source = format_of(source._workbook).read(source._workbook, Builder(spec))
    return _shaped(source, spec, Metadata(origin.metadata, _read))


def _shaped(as_read: Table, spec: ReadSpec, metadata: Metadata) -> Table:
    """A label is made before a long table is widened, or a second is joined, if it can be."""
    table, id_column, rules = as_read, spec.id_column, as_rules(spec.labels)
    waiting = {}
    for name, rule in rules.items():
        if column_names(table).matches(column_and_pattern(table, rule)[0]):
            table = with_label(table, name, rule)
        else:
            waiting[name] = rule
    if spec.names_from is not None:
        table = widened(table, spec)
        if id_column is not None and not column_names(table).matches(id_column):
            id_column = None if "," in id_column else id_column
    elif spec.flag_from is not None:
        flags = column_names(table).find_all(spec.flag_from)
        table = with_flags(table, [(j, column_flagged(table, j)) for j in flags])
    if id_column is not None and (spec.metadata is None or column_names(table).matches(id_column)):
        table = replace(table, _id=column_names(table).find(id_column))
    if spec.occasions is not None:
        table = with_occasions_in_rows(table, spec.occasions)
    if (second := metadata.of(table)) is not None:
        table = join(table, second, id_column)
    for name, rule in waiting.items():
        table = with_label(table, name, rule)
    missing = [spec.missing] if isinstance(spec.missing, str | int | float) else spec.missing
    readings = replace(spec, metadata=None, missing=tuple(map(as_label, missing)), labels=rules)
    return replace(table, _readings=readings, _origin=_Origin(as_read, second))


def _read_several(sources: Sequence[Any], builder: Builder) -> Table:
    """Each is labelled by as little of its path as tells it from the others."""
    if len(sources) == 1:
        return _read(sources[0], builder)
    if not sources or not all(isinstance(own, str | Path) for own in sources):
        raise InputError("A list must hold the paths of files. Pass other data as a DataFrame.")
    paths = list(map(Path, sources))
    stems = [Path(path.name.removesuffix(".gz")).stem for path in paths]
    ways = stems, [path.parent.name for path in paths], list(map(str, paths))
    labels = next((own for own in ways if all(own) and len(set(own)) == len(paths)), None)
    if labels is None:
        raise InputError(f"{max(paths, key=paths.count)} is given twice.")
    tables = {label: _read(own, builder) for label, own in zip(labels, sources, strict=True)}
    return stacked(tables, "file", listing((own.source for own in tables.values()), 3))


def _read(source: Any, builder: Builder) -> Table:
    if is_anndata(source):
        return anndata_table(source)
    source, spec = as_pandas(source), builder.spec
    if is_pandas(source) and source.ndim == 2:
        return builder.from_frame(source, "the DataFrame")
    path = as_path(source) if isinstance(source, str | Path) and source != "-" else None
    file = File(*read_bytes(source), path, "utf-8" if is_decoded(source) else spec.encoding)
    file_format = format_of(file)
    if spec.sheet is not None and not file_format.has_sheets:
        raise InputError(f"{file.name} is not a spreadsheet, so it has no sheet '{spec.sheet}'.")
    return file_format.read(file, builder)


def as_table(data: Any) -> Table:
    """What an analysis was given, as a table."""
    return data if isinstance(data, Table) else read_table(data)


def load_example() -> Any:
    """The forensic glass data as a DataFrame: oxides `Na` to `Fe` in percent, `RI` and `type`.

    By B. German, Home Office Forensic Science Service, 1987; from the UCI Machine Learning
    Repository (doi 10.24432/C5WW2P), under CC BY 4.0.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> load_example().shape
    (214, 10)
    """
    with (files("meanwise") / "data" / "glass.csv").open("rb") as file:
        return read_table(file).to_frame()
