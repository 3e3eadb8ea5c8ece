"""What was given to `analyze`, sorted into paths and data frames."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.kinds import KINDS, Kind
from relgrowth.tasks.ingest.formats.data_frames import is_frame
from relgrowth.tasks.ingest.given_frames import GivenFrame
from relgrowth.wording.numbers import listed


def sort(given: object) -> tuple[list[Path], list[GivenFrame]]:
    """The paths and the frames. Anything else is refused, with what would do instead."""
    if isinstance(given, Mapping):
        return [], [frame for key, value in given.items() for frame in _of_kind(key, value)]
    items = _items(given)
    for item in items:
        if not (isinstance(item, str | os.PathLike) or is_frame(item)):
            raise RelgrowthError(
                f"analyze takes paths and data frames, and was given a value of type "
                f"{type(item).__name__}. Put failure times in a frame, as in "
                'polars.DataFrame({"time": times}).'
            )
        if isinstance(item, str) and not item.strip():
            raise RelgrowthError('A path is empty. For the present folder, give ".".')
    paths = [Path(item) for item in items if isinstance(item, str | os.PathLike)]
    return paths, _named([item for item in items if is_frame(item)], None)


def _of_kind(key: object, value: object) -> list[GivenFrame]:
    kind = next((kind for kind in KINDS if kind == key), None)
    if kind is None:
        kinds = listed([f'"{kind}"' for kind in KINDS], len(KINDS))
        raise RelgrowthError(
            f'"{key}" is not a kind of log. The kinds are {kinds}. If this is the name of a '
            "column, make a data frame of the columns first."
        )
    frames = _items(value)
    if not frames or not all(map(is_frame, frames)):
        raise RelgrowthError(
            f'"{kind}" must be a pandas or polars data frame, or a list of them. Give files in a '
            "list, without their kinds."
        )
    return _named(frames, kind)


def _items(given: object) -> list[object]:
    """Text and a frame can be looped over too, but each is one thing."""
    if isinstance(given, Iterable) and not (isinstance(given, str | bytes) or is_frame(given)):
        return list(given)
    return [given]


def _named(frames: list[object], kind: Kind | None) -> list[GivenFrame]:
    name = kind or "frame"
    if len(frames) == 1:
        return [GivenFrame(name, frames[0], kind)]
    return [GivenFrame(f"{name} {place}", frame, kind) for place, frame in enumerate(frames, 1)]
