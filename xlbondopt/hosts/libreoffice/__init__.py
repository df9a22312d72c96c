"""LibreOffice Calc: Basic wrappers call a bridge in LibreOffice's Python, which asks a child process of ours."""

from xlbondopt.hosts.libreoffice.installation import LibreOffice

__all__ = ["LibreOffice"]
