"""Programs that are ready to run."""

from pathlib import Path

__all__ = ["NAMES", "path"]

NAMES = ("demo", "crow_extended", "xing", "nadjafi", "life_test", "hydraulic")
BLANK = Path(__file__).parent / "blank"
"""What `relgrowth init` starts from."""


def path(name: str) -> Path:
    """Find the folder of an example program.

    Copy it before you run it, or use `relgrowth init --example`.

    Parameters
    ----------
    name
        One of `NAMES`.

    Examples
    --------
    >>> (path("xing") / "program.toml").is_file()
    True
    """
    if name not in NAMES:
        raise ValueError(f"name must be one of {', '.join(NAMES)}, not {name!r}")
    return Path(__file__).parent / name
