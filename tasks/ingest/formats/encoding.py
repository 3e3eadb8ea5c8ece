"""Bytes to text."""

import codecs
import re
from dataclasses import dataclass

from relgrowth.tasks.ingest.formats.grid import Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]


@dataclass(frozen=True)
class Text:
    """A file's text, with line feeds for its line ends."""

    text: str
    encoding: str
    guessed: bool


def decode(data: bytes, configured: str | None) -> Text:
    """Decode by the file's own mark, else as UTF-8, else as configured, else by a stated guess.

    Digits are the same in every code page, so a wrong guess can only misspell names.
    """
    encoding, guessed = _marked(data), False
    if encoding is None:
        try:
            data.decode("utf-8")
            encoding = "utf-8"
        except UnicodeDecodeError:
            encoding, guessed = (configured, False) if configured else (_guess(data), True)
    text = data.decode(encoding, errors="replace").rstrip("\x00\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:4096])) > 40:
        raise Refusal("It is neither text nor a workbook. Save the log as .csv or .xlsx.")
    if "\x00" in text:
        # NULs pad the cells of some exports. Elsewhere one is damage, and the two halves of a
        # number must not close up over it.
        text = re.sub(r'(?m)([^\W\d][ _-]?\d{0,12}|[^\d\x00])\x00+(?=[,;\t"]|$)', r"\1", text)
    return Text(text.replace("\x00", "\ufffd"), encoding, guessed)


def start_of(data: bytes) -> str:
    """The first characters, enough to tell the form of a text by."""
    return data[:1024].decode(_marked(data) or "utf-8", errors="replace").lstrip()


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:1024]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guess(data: bytes) -> str:
    sample = b"\n".join(re.findall(rb"(?m)^.*[\x80-\xff].*$", data[:1_000_000])[:200])
    as_utf8 = sample.decode("utf-8", errors="replace")
    damaged = as_utf8.count("\ufffd")
    if sum(not c.isascii() for c in as_utf8) - damaged >= max(damaged, 1):
        return "utf-8"
    # Western text has an accent here and there; other scripts fill whole words.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    in_words = re.findall(rb"[A-Za-z][\xc0-\xff]{1,2}[a-z]{2}", sample)
    if sum(map(len, runs)) <= 1.8 * len(runs) or len(in_words) > len(runs) / 2:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
