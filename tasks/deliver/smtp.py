"""One conversation with the mail server."""

import os
import smtplib
import socket
import ssl
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from email.message import EmailMessage
from pathlib import Path

from relgrowth.schemas.config.delivery import EmailSettings, bare

_PORTS = {"starttls": 587, "ssl": 465, "none": 25}
_PATIENCE = 30.0


@dataclass(frozen=True)
class Undelivered:
    """Why a recipient did not get a message."""

    reason: str
    final: bool = False
    """The server answered 5xx for this recipient or this message: trying again will not help."""


def send(
    message: EmailMessage, recipients: Sequence[str], email: EmailSettings, base: Path
) -> dict[str, Undelivered]:
    """Send, and return the recipients who did not get it. `ca_file` is relative to `base`."""
    addresses = {recipient: bare(recipient) for recipient in recipients}
    where = f"{email.host}:{email.port or _PORTS[email.security]}"
    try:
        with closing(_connect(email, base)) as server:
            try:
                sender, each = bare(email.sender), list(dict.fromkeys(addresses.values()))
                answers = server.sendmail(sender, each, message.as_bytes())
            except smtplib.SMTPRecipientsRefused as error:
                # A 421 ends the conversation, and nothing is sent even to those who were accepted.
                cut_off = (421, b"the server closed the connection")
                answers = {to: error.recipients.get(to, cut_off) for to in addresses.values()}
            except smtplib.SMTPDataError as error:
                text = error.smtp_error
                answer = (error.smtp_code, text.encode() if isinstance(text, str) else text)
                answers = dict.fromkeys(addresses.values(), answer)
            with suppress(OSError):
                server.quit()
    except OSError as error:
        # A wrong password, sender or certificate can be mended, so the message stays queued.
        return dict.fromkeys(recipients, Undelivered(f"{where}: {_explain(error)}"))
    return {
        recipient: Undelivered(f"{where}: {_answer(*answers[to])}", final=_is_final(answers[to][0]))
        for recipient, to in addresses.items()
        if to in answers
    }


def _is_final(code: int) -> bool:
    return code >= 500 and code != 530  # 530 asks for a login, which the user can supply.


def _connect(email: EmailSettings, base: Path) -> smtplib.SMTP:
    port, name = email.port or _PORTS[email.security], socket.gethostname()
    trusted = ssl.create_default_context(cafile=base / email.ca_file if email.ca_file else None)
    if email.security == "ssl":
        server: smtplib.SMTP = smtplib.SMTP_SSL(
            email.host, port, name, timeout=_PATIENCE, context=trusted
        )
    else:
        server = smtplib.SMTP(email.host, port, name, timeout=_PATIENCE)
    try:
        if email.security == "starttls":
            server.starttls(context=trusted)
        if user := os.environ.get("RELGROWTH_SMTP_USER"):
            _log_in(server, user, os.environ.get("RELGROWTH_SMTP_PASSWORD", ""))
    except BaseException:
        server.close()
        raise
    return server


def _log_in(server: smtplib.SMTP, user: str, password: str) -> None:
    if not (user + password).isascii():
        raise smtplib.SMTPException("the user name and the password must be ASCII")
    server.login(user, password)


def _explain(error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"its certificate is not trusted ({error.verify_message}). For a private authority, "
            "set ca_file under [email]."
        )
    if isinstance(error, FileNotFoundError):
        return "the ca_file under [email] does not exist."
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return "the login was refused. Check RELGROWTH_SMTP_USER and RELGROWTH_SMTP_PASSWORD."
    if isinstance(error, smtplib.SMTPResponseException):
        return _answer(error.smtp_code, error.smtp_error)
    cause = (error.strerror or str(error) or type(error).__name__).rstrip(".")
    return f"{cause}. Check host, port and security under [email]."


def _answer(code: int, text: bytes | str) -> str:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return f"{code} {' '.join(words.split())[:300]}"
