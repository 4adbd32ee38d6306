"""Reads text files as people save them, and writes files atomically."""

from __future__ import annotations

import codecs
import errno
import os
import secrets
import stat
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from annexa.base import limits
from annexa.base.code_pages import code_page
from annexa.base.diagnostics import AnnexaError, Source, refusal
from annexa.base.language import current_language, tr, translatable
from annexa.base.redirection import as_printed_by_program

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_REASONS = {
    errno.ENOENT: translatable("No such file or directory"),
    errno.EACCES: translatable("Permission denied"),
    errno.EPERM: translatable("Permission denied"),
    errno.EISDIR: translatable("it is a folder"),
    errno.ENOTDIR: translatable("Not a directory"),
    errno.EROFS: translatable("Read-only file system"),
    errno.ENAMETOOLONG: translatable("File name too long"),
    **dict.fromkeys(NO_ROOM, translatable("No space left on device")),
}
_protected: ContextVar[set[Path] | None] = ContextVar("protected", default=None)


def shipped_folder(name: str) -> Path:
    """`formulas` or `units`: inside the package when installed, beside `engine` in a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "data" / name
    return installed if installed.is_dir() else package.parent.parent / name


def reason_of(error: OSError) -> str:
    """The system gives its reasons in English."""
    if current_language() == "en" or error.errno is None:
        return error.strerror or str(error)
    if error.errno in _REASONS:
        return tr(_REASONS[error.errno])
    return tr("system error {code}", code=errno.errorcode.get(error.errno, error.errno))


def read_source(path: Path, limit: int = limits.FILE_BYTES) -> Source:
    return source_of(decode(read_bytes(path, limit), str(path)), str(path))


def read_bytes(path: Path, limit: int) -> bytes:
    if (inputs := _protected.get()) is not None:
        inputs.add(path)
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        reason = tr("it is a folder") if path.is_dir() else reason_of(error)
        hint = tr("check the path, and that no other program has the file locked")
        raise refusal(
            "unreadable-file",
            tr("cannot read {path}: {reason}", path=path, reason=reason),
            hint=hint,
        ) from None
    return within_limit(data, limit, str(path))


def within_limit(data: bytes, limit: int, name: str) -> bytes:
    if len(data) > limit:
        message = tr("{name} is larger than the limit of {size} MB", name=name, size=limit // 10**6)
        raise refusal("limit", message, hint=tr("check that this is the right file, or split it"))
    return data


def source_of(text: str, path: str) -> Source:
    """Line ends made uniform; stray byte-order marks and a DOS end-of-file mark dropped."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return Source(path, text.replace("\ufeff", "").rstrip("\x1a"))


def encodings_of(head: bytes) -> list[str]:
    """The encodings to try for a file that starts with these bytes, in order."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return [encoding]
    even, odd = head[0:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > min(len(head), 4096) // 4:
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["utf-8", "cp1252"]


def decode(data: bytes, path: str) -> str:
    for encoding in encodings_of(data):
        if encoding == "cp1252":
            encoding = code_page(Counter(byte for byte in data if byte > 127))
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\x00" not in text:
            return as_printed_by_program(text) if encoding == "utf-16" else text
    message = tr("{path} is not text in UTF-8, UTF-16 or Windows-1252", path=path)
    raise refusal("unreadable-file", message, hint=tr("save it as plain text in UTF-8"))


def is_same_file(one: Path, other: Path) -> bool:
    """The disk decides: it may ignore letter case, or know a file under two names."""
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def refuse_overwriting(outputs: Iterable[Path | None], inputs: Iterable[str | Path | None]) -> None:
    read = [Path(path) for path in inputs if path]
    for path in filter(None, outputs):
        if os.path.exists(path) and any(is_same_file(path, other) for other in read):
            raise refusal(
                "usage", tr("{path} is also an input", path=path), hint=tr("write to another file")
            )


@contextmanager
def protecting(inputs: Iterable[Path]) -> Iterator[None]:
    """Within the block, neither these files nor any that `read_bytes` reads can be replaced."""
    token = _protected.set(set(inputs))
    try:
        yield
    finally:
        _protected.reset(token)


def unwritable(what: object, error: OSError) -> AnnexaError:
    hint = (
        tr("make room on that disk, or write to another")
        if error.errno in NO_ROOM
        else tr("check that the folder exists, and that no other program has the file open")
    )
    return refusal(
        "unwritable-file",
        tr("cannot write {what}: {reason}", what=what, reason=reason_of(error)),
        hint=hint,
    )


@contextmanager
def scratch_folder() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder)
    except OSError as error:
        message = tr("cannot write a temporary file: {reason}", reason=reason_of(error))
        hint = tr("make room in the folder for temporary files, or name another in TMPDIR")
        raise refusal("unwritable-file", message, hint=hint) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """An empty scratch file that becomes `path` only once the block has finished writing it.

    A file that is replaced keeps its mode, and a symbolic link keeps pointing at it.
    """
    refuse_overwriting([path], _protected.get() or ())
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{path.stem[:40]}.{secrets.token_hex(4)}{path.suffix}"
    try:
        old = target.stat() if target.exists() else None
        if old and not stat.S_ISREG(old.st_mode):
            raise OSError(
                tr("it is a folder") if target.is_dir() else tr("it is not an ordinary file")
            )
        scratch.touch(0o600 if old else 0o666, exist_ok=False)
        yield scratch
        if old:
            _prepare_to_replace(scratch, old)
        os.replace(scratch, target)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        with suppress(OSError):
            scratch.chmod(0o600)  # Windows does not remove a read-only file
        with suppress(OSError):
            scratch.unlink()


def _prepare_to_replace(scratch: Path, old: os.stat_result) -> None:
    with scratch.open("r+b") as file:
        os.fsync(file.fileno())  # a network disk may not say sooner that it is full
    # Not every disk keeps owners and modes, and not every user may set them.
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(scratch, -1, old.st_gid)
            os.chown(scratch, old.st_uid, -1)
    with suppress(OSError):
        scratch.chmod(stat.S_IMODE(old.st_mode))


@contextmanager
def writing_texts(texts: Mapping[Path, str]) -> Iterator[None]:
    """None of the files appears before all are written, and the block has succeeded too."""
    with ExitStack() as stack:
        for path, text in texts.items():
            stack.enter_context(replacing(path)).write_text(text, encoding="utf-8", newline="\n")
        yield


def write_texts(texts: Mapping[Path, str]) -> None:
    with writing_texts(texts):
        pass


def write_text(path: Path, text: str) -> None:
    write_texts({path: text})


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)
