"""What an override may read and call.

Jinja2's own sandbox forbids a few things and allows the rest, such as the method that pydantic
gives every model to unpickle with. This one allows a few things and forbids the rest.

An override may read the fields and properties of relgrowth's own records, whichever those are. It
may call:

- the methods of text, numbers, dates and containers, and Jinja2's own helpers and macros;
- whatever is defined in `wording/`, which only ever turns values into words;
- a record's own methods that take no argument, which are properties in all but form;
- `model_dump` and `model_dump_json`, which give a record as plain data.
"""

import inspect
from dataclasses import is_dataclass
from datetime import date, time, timedelta
from typing import Any

from jinja2.environment import TemplateModule
from jinja2.runtime import BlockReference, LoopContext, Macro, Undefined
from jinja2.sandbox import SandboxedEnvironment
from jinja2.utils import Cycler, Joiner, Namespace
from markupsafe import Markup
from pydantic import BaseModel

_PLAIN = (Markup, str, bytes, int, float, list, tuple, dict, set, frozenset, range, time, timedelta)
_OF_JINJA = (BlockReference, Cycler, Joiner, LoopContext, Macro, Namespace, TemplateModule)
_AS_PLAIN_DATA = ("model_dump", "model_dump_json")


class Sandbox(SandboxedEnvironment):
    """The environment of a look that has overrides. The built-in templates run in it too."""

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        return (
            super().is_safe_attribute(obj, attr, value)
            and _offers(obj, attr)
            and (not callable(value) or self.is_safe_callable(value))
        )

    def is_safe_callable(self, obj: Any) -> bool:
        if isinstance(obj, (*_OF_JINJA, Undefined)) or any(obj is f for f in self.globals.values()):
            return True
        if not inspect.isroutine(obj):
            return False
        if inspect.isfunction(obj):
            obj = inspect.unwrap(obj)  # Jinja2 wraps `str.format`, to check what that reads.
        owner, module = getattr(obj, "__self__", None), getattr(obj, "__module__", None) or ""
        if module.startswith("relgrowth.wording."):
            return True
        if _is_record(owner) and obj.__name__ not in _AS_PLAIN_DATA:
            return module.startswith("relgrowth.") and not inspect.signature(obj).parameters
        return _offers(owner, obj.__name__)

    def getattr(self, obj: Any, attribute: str) -> Any:
        """A copy of an older `parts.html.j2` lacks the newer macros. The built-in one has them."""
        if isinstance(obj, TemplateModule) and not hasattr(obj, attribute):
            name = f"builtin/{obj.__name__}"
            if name in self.list_templates():
                obj = self.get_template(name).module
        return super().getattr(obj, attribute)


def _offers(owner: object, name: str) -> bool:
    """Whether an attribute belongs to the data, and not to a library's machinery around it."""
    if _is_record(owner):
        return name in _AS_PLAIN_DATA or name not in vars(BaseModel)
    if isinstance(owner, (*_OF_JINJA, date)):
        return True
    if isinstance(owner, tuple) and name in getattr(owner, "_fields", ()):
        return True
    # The plain type must have it: NumPy's floats are floats too, and can write to a file.
    return any(isinstance(owner, kind) and hasattr(kind, name) for kind in _PLAIN)


def _is_record(thing: object) -> bool:
    kind = type(thing)
    is_own = kind.__module__.startswith("relgrowth.")
    return is_own and (issubclass(kind, BaseModel) or is_dataclass(kind))
