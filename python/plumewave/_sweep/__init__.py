"""Many runs at once, gathered along a `member` dimension."""

from .sweep import sweep

__all__ = ["sweep"]
