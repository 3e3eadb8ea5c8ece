"""Who is signed in. A cookie holds a random name for a session, and nothing of the token."""

import secrets
import time
from dataclasses import dataclass, field

LIFETIME = 7 * 24 * 3600
_MOST = 10_000


@dataclass(frozen=True)
class Session:
    """One browser's sign-in."""

    may_change: bool
    form_key: str = field(default_factory=secrets.token_urlsafe)
    """Every form that changes something sends it back. Another site's page cannot read it."""
    began: float = field(default_factory=time.time)


class Sessions:
    """They live in memory, so a restart of `serve`, as for a new token, ends them all."""

    def __init__(self) -> None:
        self._open: dict[str, Session] = {}

    def begin(self, *, may_change: bool) -> str:
        """Start a session, and return its name."""
        alike = [name for name, each in self._open.items() if each.may_change == may_change]
        if len(alike) >= _MOST:
            del self._open[alike[0]]
        name = secrets.token_urlsafe()
        self._open[name] = Session(may_change)
        return name

    def find(self, name: str | None) -> Session | None:
        """The session of that name, unless it is over."""
        session = self._open.get(name or "")
        return session if session and time.time() - session.began < LIFETIME else None

    def end(self, name: str | None) -> None:
        """Sign out."""
        self._open.pop(name or "", None)
