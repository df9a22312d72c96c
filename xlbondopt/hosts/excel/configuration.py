"""The add-in's configuration: lines of `"KEY","value"` in the ANSI code page, as xlwings' VBA reads them.

Only the interpreter's line is ours. Any other is the user's, and is kept byte for byte.
"""

import re
from pathlib import Path

INTERPRETER = "INTERPRETER_WIN"

_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_FIELD = rb'[ \t]*(?:"([^"]*)"|([^",]*?))[ \t]*'
_SETTING = re.compile(_FIELD + b"," + _FIELD)


def read_configuration(path: Path) -> bytes:
    """The file's content; nothing if there is no file."""
    return path.read_bytes() if path.is_file() else b""


def interpreter(content: bytes, encoding: str) -> str | None:
    """The Python that Excel would start."""
    values = (_setting(line)[1] for line in content.splitlines() if _is_ours(line))
    return next((value.decode(encoding, "replace") for value in values), None)


def unreadable_lines(content: bytes) -> list[int]:
    """The number of each line that stops VBA, or puts its reading out of step. A blank line is one."""
    return [number for number, line in enumerate(content.splitlines(), 1) if not _SETTING.fullmatch(line)]


def with_interpreter(content: bytes, python: str, encoding: str) -> bytes:
    """The configuration, pointing at this Python."""
    return f'"{INTERPRETER}","{python}"\r\n'.encode(encoding) + without_interpreter(content)


def without_interpreter(content: bytes) -> bytes:
    """The user's own lines."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):  # saved as UTF-16, which VBA cannot read
        content = content.decode("utf-16", "replace").encode()
    lines = content.removeprefix(_BYTE_ORDER_MARK).splitlines()
    return b"".join(line + b"\r\n" for line in lines if line.strip() and not _is_ours(line))


def _setting(line: bytes) -> tuple[bytes, bytes]:
    match = _SETTING.fullmatch(line)
    return (match[1] or match[2] or b"", match[3] or match[4] or b"") if match else (b"", b"")


def _is_ours(line: bytes) -> bool:
    return _setting(line)[0].upper() == INTERPRETER.encode()
