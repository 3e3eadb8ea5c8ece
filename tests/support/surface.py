"""The public surface as a set of lines: Python names and arguments, JSON fields, and flags."""

import importlib
import inspect
import pkgutil
import re
from contextlib import redirect_stdout, suppress
from io import StringIO

from relgrowth.cli.main import main

MODULES = [
    "relgrowth.tasks.analyze", "relgrowth.schemas.status.status", "relgrowth.schemas.errors",
    "relgrowth.flows.program", "relgrowth.cli.main", "relgrowth.examples",
]  # fmt: skip
NAMES = {
    "relgrowth.schemas.status.status": ["Status"],
    "relgrowth.schemas.errors": ["RelgrowthError", "TransientError"],
    "relgrowth.examples": ["NAMES", "path"],
}


def parameters(name, thing):
    try:
        found = list(inspect.signature(getattr(thing, "fn", thing)).parameters.values())
    except (TypeError, ValueError):
        return
    for place, p in enumerate(found):
        where = "keyword" if p.kind == p.KEYWORD_ONLY else place
        yield f"{name}({p.name}) at {where}"
        if p.default is not p.empty:
            yield f"{name}({p.name}) is optional"


def python():
    models = importlib.import_module("relgrowth.models")
    found = [f"relgrowth.models.{m.name}" for m in pkgutil.iter_modules(models.__path__)]
    for path in [m for m in found if "._" not in m] + MODULES:
        module = importlib.import_module(path)
        for name in NAMES.get(path, getattr(module, "__all__", [])):
            thing = getattr(module, name)
            yield f"{path}.{name}"
            if name != "Status":
                yield from parameters(f"{path}.{name}", thing)
            if inspect.isclass(thing):
                for member in [*dir(thing), *getattr(thing, "__dataclass_fields__", ())]:
                    if not member.startswith(("_", "model_")):
                        yield f"{path}.{name}.{member}"
                        if name != "Status" and inspect.isroutine(
                            method := getattr(thing, member, None)
                        ):
                            yield from parameters(f"{path}.{name}.{member}", method)


def fields(prefix, node, definitions, seen=()):
    if (ref := node.get("$ref")) and ref not in seen:
        yield from fields(prefix, definitions[ref.split("/")[-1]], definitions, (*seen, ref))
    for key, child in node.get("properties", {}).items():
        yield f"{prefix}.{key}"
        yield from fields(f"{prefix}.{key}", child, definitions, seen)
    children = [*node.get("anyOf", ()), *node.get("oneOf", ()), node.get("items")]
    for child in filter(None, children):
        yield from fields(prefix, child, definitions, seen)


def status():
    from relgrowth.schemas.status.status import Status

    schema = Status.model_json_schema(mode="serialization")
    yield from fields("status", schema, schema["$defs"])


def commands(words=()):
    with redirect_stdout(StringIO()) as printed, suppress(SystemExit):
        main([*words, "--help"])
    text = printed.getvalue()
    for flag in re.findall(r"(?<![\w-])--[a-z][\w-]*", text):
        yield " ".join(["relgrowth", *words, flag])
    if not words:
        for name in re.findall(r"^    ([a-z][a-z-]*)", text, re.MULTILINE):
            yield from commands((name,))


def surface():
    return {*python(), *status(), *commands()}
