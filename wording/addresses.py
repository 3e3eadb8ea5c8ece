"""Where the pages of `serve` are. Emails link to them, so these paths stay as they are."""

from urllib.parse import quote


def program_path(folder_name: str) -> str:
    """The path of a program's page, which ends in a slash."""
    return f"/programs/{quote(folder_name, safe='', errors='replace')}/"


def assessment_path(folder_name: str, number: int) -> str:
    """The path of an assessment's page."""
    return f"{program_path(folder_name)}assessments/{number}/"
