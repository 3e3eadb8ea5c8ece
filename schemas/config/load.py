"""Reading a TOML file into its model, with errors that a person can act on."""

import codecs
import difflib
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from relgrowth.schemas.errors import RelgrowthError

Model = TypeVar("Model", bound=BaseModel)

_LARGEST = 5_000_000


def read_text(path: Path) -> str:
    """The text of a TOML file, as Windows editors save it too."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
    except OSError as error:
        raise RelgrowthError(f"{path}: cannot be read ({error.strerror}).") from error
    if len(data) > _LARGEST:
        raise RelgrowthError(f"{path}: over {_LARGEST // 1_000_000} MB. Logs belong in the inbox.")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise RelgrowthError(f"{path}, line {line}: not UTF-8 text. Save it as UTF-8.") from error


def parse(text: str, model: type[Model], source: str, **defaults: Any) -> Model:
    """TOML text as `model`. `source` names it in errors; `defaults` fill in absent keys."""
    return _checked(lambda: defaults | tomllib.loads(text), model, source)


def of_mapping(keys: Mapping[str, Any], model: type[Model], source: str, **defaults: Any) -> Model:
    """The same for keys and tables that are given as dicts."""
    return _checked(lambda: defaults | dict(keys), model, source)


def _checked(keys: Callable[[], dict[str, Any]], model: type[Model], source: str) -> Model:
    try:
        return model.model_validate(keys())
    except tomllib.TOMLDecodeError as error:
        raise RelgrowthError(f"{source}: not valid TOML: {error}.") from error
    except ValidationError as error:
        lines = dict.fromkeys(f"{source}: {_explain(e, model)}" for e in error.errors())
        raise RelgrowthError("\n".join(lines)) from error
    except (RecursionError, OverflowError, ValueError) as error:
        raise RelgrowthError(f"{source}: a value is too large, or is nested too deeply.") from error


def load(path: Path, model: type[Model], **defaults: Any) -> Model:
    """A TOML file as `model`."""
    return parse(read_text(path), model, str(path), **defaults)


def _explain(error: ErrorDetails, model: type[BaseModel]) -> str:
    place = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in error["loc"])[1:]
    if error["type"] == "extra_forbidden":
        return f'unknown key "{place}". {_suggestion(model, error["loc"])}'
    if error["type"] == "missing":
        return f'"{place}" is missing.'
    if error["type"] == "value_error":
        message = error["msg"].removeprefix("Value error, ")
        message += "" if message.endswith((".", "?")) else "."
        return f"{place}: {message}" if place else message
    return f"{place} = {error['input']!r}: {error['msg'].replace('Input', 'it', 1)}."


def _suggestion(model: type[BaseModel], location: tuple[int | str, ...]) -> str:
    tables = [model]
    for part in location[:-1]:
        fields = [field for table in tables if (field := _fields(table).get(str(part)))]
        tables = [inner for field in fields for inner in _tables_in(field)] or tables
    known = [key for table in tables for key in _fields(table)]
    key = str(location[-1])
    if near := difflib.get_close_matches(key.lower(), known, n=1):
        return f'Did you mean "{near[0]}"?'
    if key in _fields(model):
        return "It belongs at the top of the file, above the first [table]."
    for name, annotation in _fields(model).items():
        if any(key in _fields(table) for table in _tables_in(annotation)):
            return f"It belongs under [{name}]."
    return f"The keys here are: {', '.join(known)}."


def _fields(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _tables_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [table for argument in get_args(annotation) for table in _tables_in(argument)]
