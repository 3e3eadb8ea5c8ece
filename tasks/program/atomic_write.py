"""Writing a file so that a reader, or a crash, never meets half of it."""

from pathlib import Path

from relgrowth.schemas import operating_system


def write_atomically(path: Path, data: bytes) -> None:
    """Replace a file in one step. Only one writer at a time may aim at a path."""
    partial = path.with_name(f".{path.name}.part")
    partial.unlink(missing_ok=True)  # Were it a link, the data would go to wherever that leads.
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            operating_system.flush_to_drive(file.fileno())
        operating_system.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)
