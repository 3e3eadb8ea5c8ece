"""When a program runs by itself, and who is told."""

import re
from datetime import datetime
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field

from relgrowth.schemas.config.base import Table

_ADDRESS = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(\.[\w-]+)*", re.ASCII)
_PORTS = {"starttls": 587, "ssl": 465, "none": 25}
_CRON_WORDS = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}


def _address(text: str) -> str:
    named = re.fullmatch(r"[^<>\x00-\x1f\x7f\x85\u2028\u2029]*<([^<>]*)>", text)
    if not _ADDRESS.fullmatch(named[1] if named else text):
        raise ValueError(f"{text!r} is not one email address, such as pm@example.org")
    return text


def bare(address: str) -> str:
    """An `Address` without its display name."""
    return address.rpartition("<")[2].removesuffix(">")


def _host(name: str) -> str:
    try:
        name.encode("idna")
    except UnicodeError:
        raise ValueError(f'"{name}" is not a host such as "mail.example.org"') from None
    return name


def cron_fields(line: str) -> list[str]:
    """The fields of a cron line, or those that a word such as `@daily` stands for."""
    return _CRON_WORDS.get(line.strip().lower(), line).split()


def _cron(text: str) -> str:
    from cronsim import CronSim, CronSimError

    try:
        CronSim(" ".join(cron_fields(text)), datetime(2000, 1, 1))
    except (CronSimError, ValueError) as error:
        raise ValueError(f'"{text}" is not a cron line such as "0 7 * * MON" ({error})') from None
    return text


def _site(url: str) -> str:
    if not re.fullmatch(r"https?://([\w.-]+|\[[\da-fA-F:.]+\])(:\d{1,5})?/?", url):
        raise ValueError(
            'give the address at which people reach serve, such as "https://rg.example.org", '
            "with no path, login or token in it"
        )
    return url.removesuffix("/")


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone such as "Europe/Berlin"') from None
    return name


_ONE_OR_MORE = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
Address = Annotated[str, AfterValidator(_address)]
Cron = Annotated[str, AfterValidator(_cron)]
Occasion = Literal["stage", "change", "quarantine", "always"]


class EmailSettings(Table):
    """`[email]`. The user name and password come from the environment, never from here."""

    to: Annotated[tuple[Address, ...], _ONE_OR_MORE] = Field(min_length=1)
    lab: Annotated[tuple[Address, ...], _ONE_OR_MORE] = ()
    """Who hears of problems in the data."""
    sender: Address = Field("relgrowth@localhost", alias="from")
    host: Annotated[str, AfterValidator(_host)] = Field("localhost", pattern=r"^\S+$")
    port: int | None = Field(None, ge=1, le=65535)
    security: Literal["starttls", "ssl", "none"] = "starttls"
    ca_file: str | None = None
    """A certificate authority to trust for this server, relative to the program's folder."""
    when: Annotated[tuple[Occasion, ...], _ONE_OR_MORE] = ("stage", "change")
    digest: Cron | None = None
    url: Annotated[str, AfterValidator(_site)] | None = None
    """Where people reach the pages of `serve`. With it, emails link to them."""

    @property
    def for_problems(self) -> tuple[str, ...]:
        """`lab`, or else `to`."""
        return self.lab or self.to

    @property
    def port_in_use(self) -> int:
        """`port`, or else the usual one for `security`."""
        return self.port or _PORTS[self.security]


class ScheduleSettings(Table):
    """`[schedule]`."""

    cron: Cron | None = None
    timezone: Annotated[str, AfterValidator(_zone)] = "UTC"
    """Of `cron`, and of `digest` under `[email]`."""
