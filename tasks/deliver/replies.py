"""Whose fault a mail server's refusal is.

Only a bad recipient or an unacceptable message is final. A refused sender, a missing login or a
relay's policy can be mended, and the message must still be there when it is. The command that was
refused does not tell which it is: Postfix holds every objection back until RCPT, and Microsoft 365
objects to a sender after the message. So the reply is read, by its status code (RFC 3463) where it
has one, and by the words that servers use.
"""

import re
from dataclasses import dataclass
from typing import Literal

Point = Literal["before", "recipient", "message"]
"""What was being answered: a RCPT command, the message's final dot, or anything before."""

_STATUS = re.compile(r"[245]\.(\d{1,3})\.(\d{1,3})\b")
_ADDRESS_OR_LINK = re.compile(r"\S+@\S+|https?://\S+")
_OF_OUR_SIDE = re.compile(
    r"sender|send ?as|\b[he][eh]lo\b|client|relay|authenticat|\blog ?in\b|starttls"
    r"|sending (limit|quota)|data command|\b(spf|dkim|dmarc)\b|block ?list|blacklist|policy",
    re.IGNORECASE,
)
_OF_THE_SENDER = {(1, 7), (1, 8)}
_NO_SUCH_RECIPIENT = {(1, 1), (1, 2), (1, 10)}
_TOO_LARGE = {(2, 3), (3, 4)}


@dataclass(frozen=True)
class Reply:
    """A refusal, in the server's own words."""

    code: int
    words: str
    point: Point = "before"

    @classmethod
    def of(cls, code: int, text: bytes | str, point: Point = "before") -> "Reply":
        words = text.decode(errors="replace") if isinstance(text, bytes) else text
        return cls(code, " ".join(words.split())[:500], point)

    def __str__(self) -> str:
        return f"{self.code} {self.words}"

    @property
    def is_for_size(self) -> bool:
        """With no status code, 552 to RCPT may mean too many recipients (RFC 5321, 4.5.3.1.10)."""
        if self._status in (None, (0, 0)):
            return self.code == 552 and self.point != "recipient"
        return self.code >= 500 and self._status in _TOO_LARGE

    @property
    def is_final(self) -> bool:
        """Whether sending this message to this recipient again is of no use, whatever is mended."""
        if self.is_for_size:
            return True
        if self.code < 550 or self.point == "before" or self._status in _OF_THE_SENDER:
            return False
        if self._status in _NO_SUCH_RECIPIENT:
            return True
        if _OF_OUR_SIDE.search(_ADDRESS_OR_LINK.sub("", self.words)):
            return False
        if self.point == "message":
            return True
        if self._status in (None, (0, 0)):
            return self.code in (550, 551, 553)
        return self._status[0] in (1, 2)  # The address, or its mailbox.

    @property
    def _status(self) -> tuple[int, int] | None:
        found = _STATUS.match(self.words)
        return (int(found[1]), int(found[2])) if found else None
