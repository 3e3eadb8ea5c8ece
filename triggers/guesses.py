"""Slowing down whoever guesses at a token."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

_FREE = 3
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 2.0
_MEMORY = 900.0
_MOST_ADDRESSES = 10_000


@dataclass
class Record:
    """The wrong tokens that one address has sent lately."""

    wrong: int = 0
    last: float = field(default_factory=time.monotonic)
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)

    def add_wrong(self) -> None:
        """Count one more."""
        now = time.monotonic()
        self.wrong, self.last = 1 if now - self.last > _MEMORY else self.wrong + 1, now

    @property
    def pause(self) -> float:
        """The seconds that must pass after the last wrong token before another is looked at."""
        if self.wrong < _FREE:
            return 0.0
        return min(_FIRST_PAUSE * 2.0 ** min(self.wrong - _FREE, 10), _LONGEST_PAUSE)


class Guesses:
    """Each address has its tokens checked one at a time, with a pause after each wrong one.

    The pause comes before the next check, right or wrong. Were only refusals delayed, a guesser
    could send many at once and take silence for a no. Nobody is ever locked out.
    """

    def __init__(self) -> None:
        self._records: dict[str, Record] = {}

    @asynccontextmanager
    async def turn(self, address: str) -> AsyncIterator[Record]:
        """Wait until this address may have a token checked."""
        record = self._records[address] = self._records.pop(address, Record())
        if len(self._records) > _MOST_ADDRESSES:
            del self._records[next(iter(self._records))]
        async with record.turn:
            if (wait := record.last + record.pause - time.monotonic()) > 0:
                await asyncio.sleep(wait)
            yield record
