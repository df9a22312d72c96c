"""The parts of an Excel file, and a seal that tells whether anyone has saved it since we did."""

import hashlib
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import TypeAlias

Parts: TypeAlias = dict[str, bytes]

_PROPERTIES = "docProps/core.xml"
_END = b"</cp:coreProperties>"
# A stored format: later releases must recognise the files that this one sealed.
_SEAL = re.compile(rb"<dc:identifier>xlbondopt sha256:([0-9a-f]{64})</dc:identifier>")


def read_parts(content: bytes) -> Parts:
    """The parts of a file, by name."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def join_parts(parts: Parts) -> bytes:
    """A file of these parts. The same parts give the same bytes."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def sealed(parts: Parts) -> Parts:
    """The parts, with their digest among the document's properties."""
    seal = f"<dc:identifier>xlbondopt sha256:{_digest(parts)}</dc:identifier>".encode()
    return {**parts, _PROPERTIES: parts[_PROPERTIES].replace(_END, seal + _END)}


def is_untouched(path: Path) -> bool:
    """Whether this is a file that we built and nobody has changed, which is all that we may replace or remove."""
    try:
        parts = read_parts(path.read_bytes())
    except (FileNotFoundError, IsADirectoryError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return False
    seal = _SEAL.search(parts.get(_PROPERTIES, b""))
    if seal is None:
        return False
    return seal[1].decode() == _digest({**parts, _PROPERTIES: parts[_PROPERTIES].replace(seal[0], b"")})


def _digest(parts: Parts) -> str:
    digest = hashlib.sha256()
    for name in sorted(parts):
        digest.update(f"{name}\n{len(parts[name])}\n".encode() + parts[name])
    return digest.hexdigest()
