"""From a file to lines of text, through any compression and encoding, within a size limit."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from kinematics.notices import InputError, Notice
from ridedown.reading.intake import Intake

MAX_BYTES = 64_000_000
MAX_LINE_CHARACTERS = 1_000_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What the decoder puts for bytes that are not UTF-8.
_NOT_UTF_8 = re.compile("[\udc80-\udcff]+")
_READ_AS_WINDOWS_1252 = Notice.warning(
    "not_utf_8",
    "it is not UTF-8, so its accented letters were read as Windows-1252. "
    "If names look wrong, save it as UTF-8.",
)
_ODDLY_PACKED = "encrypted or packed in an unusual way; unpack it first"
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as .xlsx or CSV",
    b"PAR1\x15": "a Parquet file; save it as CSV, or from Python pass it as a DataFrame",
    b"%PDF": "a PDF; save the table as .xlsx or CSV",
    b"{\\rtf": "rich text; save it as plain text",
}


@contextmanager
def open_content(path: Path, intake: Intake, max_bytes: int = MAX_BYTES) -> Iterator[Any]:
    """A binary stream of what the file holds, judged by its first bytes and not by its name."""
    intake.paths.append(path)
    with file_errors(path), ExitStack() as stack:
        stream: Any = stack.enter_context(path.open("rb"))
        check_size(path, path.stat().st_size, max_bytes)
        if stream.peek(2).startswith(b"\x1f\x8b"):
            stream = stack.enter_context(gzip.open(stream))
        elif is_zip(stream):
            archive = stack.enter_context(zipfile.ZipFile(stream))
            check_size(path, sum(member.file_size for member in archive.infolist()), max_bytes)
            if "[Content_Types].xml" in archive.namelist():
                stream.seek(0)
            else:
                stream = stack.enter_context(archive.open(_only_member(path, archive)))
        for start, what in _UNREADABLE.items():
            if stream.peek(8).startswith(start):
                raise wrong_format(path, what)
        yield stream


@contextmanager
def file_errors(path: Path) -> Iterator[None]:
    """Turns a failure to open, unpack or decode a file into an `InputError`."""
    try:
        yield
    except NotImplementedError:
        raise wrong_format(path, _ODDLY_PACKED) from None
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, UnicodeError) as error:
        raise InputError.of(
            "damaged_file", "{path} is damaged or cut short: {reason}", path=path, reason=str(error)
        ) from None
    except OSError as error:
        raise InputError.of(
            "cannot_read",
            "cannot read {path}: {reason}",
            path=path,
            reason=error.strerror or str(error),
        ) from None


def wrong_format(path: Path, what: str) -> InputError:
    return InputError.of("wrong_format", "{path} is {what}", path=path, what=what)


def count_line_ends(path: Path) -> int:
    """At least as many as a text file has rows. A pipe can be read only once, so counts none."""
    if not path.is_file():
        return 0
    feeds = returns = size_bytes = 0
    with open_content(path, Intake()) as stream:
        while not is_zip(stream) and (block := stream.read(1 << 20)):
            check_size(path, size_bytes := size_bytes + len(block), MAX_BYTES)
            feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
    return max(feeds, returns)


def is_hidden(member: PurePosixPath) -> bool:
    """A zip file's own bookkeeping, such as a Mac adds."""
    return any(part.startswith((".", "__MACOSX")) for part in member.parts)


def is_zip(stream: Any) -> bool:
    return bool(stream.peek(4).startswith((b"PK\x03\x04", b"PK\x05\x06")))


def check_size(path: Path, size_bytes: int, max_bytes: int) -> None:
    if size_bytes > max_bytes:
        raise InputError.of(
            "too_large",
            "{path} unpacks to more than the limit of {megabytes:,.0f} MB",
            path=path,
            megabytes=max_bytes / 1e6,
        )


def _only_member(path: Path, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not is_hidden(PurePosixPath(member.filename))
    ]
    if "mimetype" in archive.namelist():
        raise wrong_format(path, "an OpenDocument file; save it as .xlsx or CSV")
    if len(members) != 1:
        raise InputError.of(
            "not_one_file",
            "{path} holds {count:#file} ({names:5}); expected one",
            path=path,
            count=len(members),
            names=[member.filename for member in members],
        )
    (member,) = members
    if member.flag_bits & 1:
        raise wrong_format(path, _ODDLY_PACKED)
    return member


def text_lines(
    path: Path, stream: Any, intake: Intake, max_bytes: int, max_line: int = MAX_LINE_CHARACTERS
) -> Iterator[str]:
    """Lines with any ending turned into a newline. Bytes that are not UTF-8 are Windows-1252."""
    encoding = _encoding(stream.peek(256)[:256])
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    characters, is_utf_8 = 0, True
    with io.TextIOWrapper(stream, encoding, errors, newline=None) as text:
        # Many whole lines at a time, since a loop over each would be most of the work.
        while block := text.read(1 << 16):
            block += text.readline(max_line + 1)
            check_size(path, characters := characters + len(block), max_bytes)
            if len(block) - block.rfind("\n", 0, -1) - 1 > max_line:
                template = "{path} has a line of more than {limit:,} characters"
                raise InputError.of("long_line", template, path=path, limit=max_line)
            if not block.isascii():
                block, mended = _NOT_UTF_8.subn(_as_windows_1252, block.replace("\ufeff", ""))
                if mended and is_utf_8:
                    intake.tell(_READ_AS_WINDOWS_1252.at(path))
                    is_utf_8 = False
            # Old exports pad with NUL and end with Ctrl-Z.
            yield from re.findall(r".*\n|.+", block.replace("\0", "").replace("\x1a", ""))


def read_text(path: Path, intake: Intake) -> str:
    with open_content(path, intake) as stream:
        if is_zip(stream):
            raise wrong_format(path, "a workbook; expected a TOML or JSON file")
        if stream.seekable():
            # Measured first, so that an oversized file is refused before any of it is kept.
            size_bytes = 0
            while block := stream.read(1 << 20):
                check_size(path, size_bytes := size_bytes + len(block), MAX_BYTES)
            stream.seek(0)
        return "".join(text_lines(path, stream, intake, MAX_BYTES, MAX_BYTES))


def _encoding(start: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def _as_windows_1252(undecoded: re.Match[str]) -> str:
    return undecoded[0].encode(errors="surrogateescape").decode("cp1252", "replace")
