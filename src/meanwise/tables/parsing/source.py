"""From a path or a stream to bytes, and from bytes to text."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from pathlib import Path
from typing import Any

from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit, limit
from meanwise.base.paths import as_path
from meanwise.base.voice import option

_CHUNK = 2**22
_HELD = 2**26
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950", "koi8_r"]


def read_bytes(source: Any) -> tuple[str, bytes]:
    """The name and the content, unpacked if gzipped, of a path, of "-" or of an open file."""
    if isinstance(source, str) and source == "-":
        name = "standard input"
        data = b"" if sys.stdin is None else _drain(name, getattr(sys.stdin, "buffer", sys.stdin))
    elif hasattr(source, "read"):
        name = Path(str(getattr(source, "name", "the stream"))).name
        data = _drain(name, source)
    elif isinstance(source, str | os.PathLike):
        name, data = Path(source).name, _read_path(as_path(source))
    else:
        raise InputError(f"Expected a file, a DataFrame or a Table, not a {type(source).__name__}.")
    return name, _unpack(name, data) if data.startswith(b"\x1f\x8b") else data


def _read_path(path: Path) -> bytes:
    try:
        check_limit("FILE_BYTES", path.stat().st_size, f"The size of {path.name} in bytes")
        with path.open("rb") as file:
            return file.read() if path.is_file() else _drain(path.name, file)
    except FileNotFoundError:
        hint = (
            "Run 'meanwise example' to write it." if path.name == "glass.csv" else "Check the path."
        )
        raise InputError(f"There is no file {path}. {hint}") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def is_decoded(source: Any) -> bool:
    """Whether this is a stream that gives text, which `read_bytes` returns as UTF-8."""
    return hasattr(source, "read") and isinstance(source.read(0), str)


def _drain(name: str, stream: Any) -> bytes:
    held = io.BytesIO()
    try:
        while chunk := stream.read(_CHUNK):
            held.write(chunk.encode() if isinstance(chunk, str) else chunk)
            check_limit("FILE_BYTES", held.tell(), "The size of the input in bytes")
    except InputError:
        raise
    except UnicodeError as error:
        raise InputError(
            f"{name} was opened with the wrong encoding ({error}). Open it with another, or give "
            "its path."
        ) from None
    except (OSError, EOFError, ValueError) as error:  # The last is what a closed file raises.
        raise InputError(f"Cannot read {name}: {str(error).rstrip('.')}.") from None
    return held.getvalue()


def _unpack(name: str, data: bytes) -> bytes:
    what, size, chunks = f"The unpacked size of {name} in bytes", 0, []
    try:
        # A large file is measured before it is held, so that a refusal costs little memory.
        with gzip.open(io.BytesIO(data)) as file:
            while chunk := file.read(min(_CHUNK, limit("UNPACKED_BYTES") + 1)):
                size += len(chunk)
                check_limit("UNPACKED_BYTES", size, what)
                if size <= _HELD:
                    chunks.append(chunk)
        return b"".join(chunks) if size <= _HELD else gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} is a damaged or incomplete gzip file: {error}.") from None


def decode(name: str, data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be chosen."""
    notes = []
    chosen = encoding or next((kind for mark, kind in _MARKS if data.startswith(mark)), None)
    if chosen is None and data[:4096].count(0) > len(data[:4096]) / 4:
        chosen = "utf-16-le" if data[1:4096:2].count(0) > data[:4096:2].count(0) else "utf-16-be"
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"There is no text encoding '{encoding}'. Try cp1252 or utf-16.") from None
    except UnicodeError as error:
        if chosen is not None:
            raise InputError(
                f"{name} is not {chosen} text ({error}). Set {option('encoding')}."
            ) from None
        _refuse_damaged_utf8(name, data)
        chosen = _legacy(data)
        text = data.removeprefix(codecs.BOM_UTF8).decode(chosen)
        how = option("encoding")
        notes = [f"The file is not UTF-8, and was read as {chosen} ({how} sets another)."]
    if "\0" in text:
        raise InputError(
            f"{name} is not a table that meanwise reads: it holds binary data. "
            "Save it as CSV, TSV, xlsx or Parquet."
        )
    return text.lstrip("\ufeff").removesuffix("\x1a"), notes


def _refuse_damaged_utf8(name: str, data: bytes) -> None:
    """A stray byte must not turn every other accent of a UTF-8 file into nonsense."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) > 4 * damaged:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"{name} is UTF-8 text but for a byte on line {line}. Correct it, or set "
            f"{option('encoding')}."
        )


def _legacy(data: bytes) -> str:
    """Western European, unless whole words lie outside ASCII, as they do in other scripts."""
    candidates = ["cp1252", "latin-1"]
    words = re.findall(rb"[\x80-\xff]{3,}", data[: 2**20])
    if sum(map(len, set(words))) >= 20:  # With less to go on, the detector only guesses.
        from charset_normalizer import from_bytes

        # Numbers say nothing of the encoding, and mislead the detector.
        sample = b" ".join(re.findall(rb"[\x40-\xff]{2,}", data[: 2**20])[:2000])
        best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
        candidates = [best.encoding, *candidates] if best else candidates
    for candidate in candidates:
        try:
            data.decode(candidate)
            break
        except UnicodeError:
            continue
    return candidate
