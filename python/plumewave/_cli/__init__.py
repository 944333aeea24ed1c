"""The command line, and the case files that it runs."""

from .program import command, main

__all__ = ["command", "main"]
