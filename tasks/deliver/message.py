"""A mail's content as a MIME message."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from email import policy
from email.header import Header
from email.message import EmailMessage
from email.utils import format_datetime, formataddr, unquote

from relgrowth.schemas.config.delivery import EmailSettings, bare
from relgrowth.tasks.report.mail import Mail


def build(
    mail: Mail, email: EmailSettings, message_id: str, date: datetime, pages: Mapping[str, str]
) -> EmailMessage:
    """Text and HTML with its images, and `pages` attached under their file names."""
    message = EmailMessage(policy.SMTP.clone(cte_type="7bit", refold_source="none"))
    message["Subject"] = _one_line(mail.subject)
    message.set_raw("From", _addresses([email.sender]))
    message.set_raw("To", _addresses(email.to))
    message["Date"] = format_datetime(date.replace(tzinfo=UTC))
    message["Message-ID"] = message_id
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(mail.text)
    message.add_alternative(mail.html, subtype="html")
    html = message.get_body(("html",))
    assert html is not None
    for key, image in mail.images.items():
        html.add_related(image, "image", "png", cid=f"<{key}>", disposition="inline")
    for name, page in pages.items():
        message.add_attachment(page, subtype="html", filename=name, cte="base64")
    return message


def _one_line(text: str) -> str:
    """No line break, and no encoded word that would be decoded into one."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return " ".join(printable.replace("=?", "= ?").split())[:300]


def _addresses(texts: Iterable[str]) -> str:
    """A header's value, with a line for each address.

    Python's own folding of a long list can encode a comma that parts two addresses, or drop the
    quotes around one that does not.
    """
    return ",\r\n ".join(map(_address, texts))


def _address(text: str) -> str:
    name = _one_line(unquote(text.rpartition("<")[0].strip()))
    user, _, domain = bare(text).rpartition("@")
    if re.search(r"^\.|\.\.|\.$", user):  # Only between quotes may a dot stand there.
        user = f'"{user}"'
    if name.isascii():
        return formataddr((name, f"{user}@{domain}"))
    encoded = Header(name, "utf-8", header_name="From").encode(linesep="\r\n")
    return f"{encoded}\r\n <{user}@{domain}>"
