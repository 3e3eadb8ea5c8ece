"""Jinja2, set up with the built-in templates and an organization's own."""

import logging
from collections.abc import Callable
from copy import deepcopy
from functools import lru_cache, partial
from typing import Any

from jinja2 import (
    ChoiceLoader,
    DictLoader,
    Environment,
    FileSystemLoader,
    PrefixLoader,
    StrictUndefined,
)
from markupsafe import Markup

from relgrowth.tasks.program.branding import BUILT_IN, Look
from relgrowth.tasks.report.overrides import process
from relgrowth.tasks.report.overrides.sandbox import Sandbox
from relgrowth.wording import numbers, states

__all__ = ["Templates"]

_LONGEST_TEXT = 1200
_LONGEST_NAME = 100

_log = logging.getLogger(__name__)


class Templates:
    """The templates for one document. An override that fails gives way to the built-in one."""

    def __init__(self, look: Look) -> None:
        self._look, self._overrides = look, look.overrides
        self.faults: list[str] = []
        """What went wrong with the overrides. Every template gets it, as `template_faults`."""

    def render(self, name: str, **context: Any) -> str:
        context |= {"look": self._look, "template_faults": self.faults}
        if self._overrides:
            try:
                return process.render(_rendered, self._overrides, name, context)
            except process.Failed as error:
                _log.info("The template %s failed: %s", name, error)
                self.faults.append(
                    f"The program's own templates failed on {name} ({error}), so the built-in "
                    "one was used."
                )
                if isinstance(error, process.Stopped):
                    self._overrides = ()  # Every further part might take as long.
        return _rendered((), name, context)


def _rendered(overrides: tuple[tuple[str, str], ...], name: str, context: dict[str, Any]) -> str:
    return _environment(overrides).get_template(name).render(context)


@lru_cache(maxsize=16)
def _environment(overrides: tuple[tuple[str, str], ...]) -> Environment:
    built_in = FileSystemLoader(BUILT_IN)
    # A program's folder is often on a share, and writing there must not mean running code here.
    environment = (Sandbox if overrides else Environment)(
        loader=ChoiceLoader(
            [DictLoader(dict(overrides)), built_in, PrefixLoader({"builtin": built_in})]
        ),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        extensions=["jinja2.ext.do"],
        finalize=_tidied,
    )
    formats: dict[str, Callable[..., Any]] = {
        "number": numbers.number,
        "given": numbers.given,
        "fef": numbers.fef,
        "chance": numbers.chance,
        "percent": numbers.percent,
        "p_value": numbers.p_value,
        "reliability": numbers.reliability,
        "counted": numbers.count,
        "listed": numbers.listed,
        "name": partial(numbers.shortened, most=_LONGEST_NAME),
        "sentence": numbers.sentence,
        "css_string": _css_string,
    }
    environment.filters |= formats
    # A copy, so that what one program's override changes in it reaches no other program.
    environment.globals["wording"] = {n: deepcopy(getattr(states, n)) for n in states.__all__}
    return environment


def _tidied(value: object) -> object:
    """Whatever a template prints: no control characters, and no cell the length of a book."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return numbers.shortened(value, _LONGEST_TEXT)
    return numbers.MISSING if value is None else value


def _css_string(text: str) -> Markup:
    return Markup('"' + "".join(f"\\{ord(letter):06x}" for letter in numbers.one_line(text)) + '"')
