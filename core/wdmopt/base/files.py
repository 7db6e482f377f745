"""Reading text as people save it, and writing it without ever leaving half a file."""

import codecs
import contextlib
import json
import os
import re
import secrets
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any, BinaryIO

from wdmopt.base.errors import InputError
from wdmopt.base.input_guard import check_not_input
from wdmopt.base.input_guard import note_input as note_input

MAX_FILE_BYTES = 512 << 20
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
chosen_encoding: ContextVar[str | None] = ContextVar("chosen_encoding", default=None)
"""What the user says that the files being read are in."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(head: bytes) -> str:
    """The Unicode encoding that a file's first bytes show."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[:2].count(0) == 1:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def read_bytes(path: Path) -> bytes:
    """Read a whole file.

    Parameters
    ----------
    path : Path
        An input. No output of the same command may replace it.

    Returns
    -------
    bytes

    Raises
    ------
    InputError
        If it cannot be read, or is too large.
    """
    try:
        note_input(path)
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the file: {error.strerror}.") from error


def read_text(path: Path, declared: str | None = None) -> tuple[str, tuple[str, ...]]:
    """Read a file as text, in whatever encoding it was saved.

    Parameters
    ----------
    path : Path
        An input.
    declared : str, optional
        The encoding that the file names, which a byte-order mark overrules.

    Returns
    -------
    text : str
    notices : tuple of str
        One, if the encoding had to be guessed.

    Raises
    ------
    InputError
        If it cannot be read or decoded.
    """
    data = read_bytes(path)
    shown = encoding_of(data)
    marked = shown != "utf-8-sig" or data.startswith(codecs.BOM_UTF8)
    named = None if marked else chosen_encoding.get() or declared
    with contextlib.suppress(UnicodeError, LookupError):
        return data.decode(named or shown), ()
    if marked or chosen_encoding.get():
        raise InputError(f"The file is not valid {named or shown}. Is it cut short?")
    _refuse_damaged_utf8(data)
    guess = _code_page(data)
    try:
        notice = f"{path.name} is not UTF-8, and was read as {guess}; --encoding overrides."
        return data.decode(guess), (notice,)
    except UnicodeError:
        raise InputError("The encoding is unknown. Give --encoding, or save it as UTF-8.") from None


def _refuse_damaged_utf8(data: bytes) -> None:
    """A code page would garble all the good characters for the sake of a stray byte."""
    text = data.decode("utf-8", errors="replace")
    bad = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 3 * bad:
        line = text.count("\n", 0, text.find("\ufffd")) + 1
        raise InputError(f"line {line}: the file is UTF-8 but for a stray byte here. Remove it.")


def _code_page(data: bytes) -> str:
    """Western accents stand alone among plain letters; other scripts come in whole words."""
    runs = re.findall(rb"[\x80-\xff]+", data[: 1 << 20])
    if sum(len(run) for run in runs if len(run) > 2) < sum(
        len(run) for run in runs if len(run) <= 2
    ):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data[: 1 << 20], cp_isolation=_OTHER_SCRIPTS, threshold=1).best()
    return best.encoding if best else "cp1252"


def parse_json(text: str) -> Any:
    """Parse JSON strictly.

    Parameters
    ----------
    text : str
        A JSON document.

    Returns
    -------
    JSON data

    Raises
    ------
    InputError
        With the line and column at fault, or a repeated key.
    """
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"Not valid JSON at {where}: {error.msg}.") from error
    except RecursionError:
        raise InputError("The JSON is nested too deeply.") from None
    except ValueError as error:
        raise InputError(str(error)) from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(merged := dict(pairs)) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise ValueError(f"The key {key!r} appears twice in one JSON object.")
    return merged


def plain(value: Any) -> Any:
    """A deep copy made of JSON's types alone. Numbers that are not finite become None."""

    def unwrap(item: Any) -> Any:
        return item.tolist() if hasattr(item, "tolist") else str(item)

    text = json.dumps(value, default=unwrap, skipkeys=True)
    return json.loads(text, parse_constant=lambda _: None)


def json_text(record: dict[str, Any]) -> str:
    """JSON with one top-level field a line: readable at the top, and compact below."""
    fields = (f" {json.dumps(k)}: {json.dumps(v, allow_nan=False)}" for k, v in record.items())
    return "{\n" + ",\n".join(fields) + "\n}\n"


def is_stream(path: Path) -> bool:
    """Renaming over a device or pipe would replace it with a file."""
    return path.is_char_device() or path.is_fifo()


def _scratch_beside(path: Path) -> Path:
    return path.with_name(f".wdmopt-{secrets.token_hex(6)}.tmp")


def check_writable(path: Path) -> None:
    """Refuse now what ``write`` would refuse after the work."""
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"Cannot write {path}: it is read-only.")
        if not is_stream(path):
            probe = _scratch_beside(path.resolve())
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def check_output(path: Path, things: str, suffixes: Sequence[str]) -> None:
    """Like ``check_writable``, for ``things`` that are saved in certain formats only."""
    if path.suffix.lower() not in suffixes:
        known = (" or " if len(suffixes) == 2 else ", ").join(suffixes)
        raise InputError(f"Cannot write {path}: {things} are saved as {known}.")
    check_writable(path)


def write(path: Path, content: str | bytes) -> None:
    """Replace a file in one step."""
    with replacing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write to, which takes the place of ``path`` once the block has ended well."""
    check_not_input(path)
    try:
        if is_stream(path):
            with path.open("wb") as file:
                yield file
            return
        target = path.resolve()
        scratch = _scratch_beside(target)
        try:
            with scratch.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
