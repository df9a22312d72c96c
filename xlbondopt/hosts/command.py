"""Spelling a command so that the user can paste it."""

import os
import re
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path


def command(arguments: str) -> str:
    """Our command in this environment: one that is not active has no `xlbondopt` on the path, or has another's."""
    found = shutil.which("xlbondopt")
    if found and Path(found).resolve().parent == Path(sysconfig.get_path("scripts")).resolve():
        return f"xlbondopt {arguments}"
    return f"{quoted(Path(sys.executable))} -m xlbondopt {arguments}"


def quoted(path: Path) -> str:
    """A path as one word of a command."""
    text = str(path)
    if os.name != "nt" and re.search(r'[$`"\\!]', text):
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w./\\:+-]+", text) else f'"{text}"'
