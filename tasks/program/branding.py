"""An organization's own look: its logo, its marking banner and its templates."""

import base64
import difflib
import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from relgrowth import templates
from relgrowth.schemas import allowed_paths
from relgrowth.schemas.config.report import ReportSettings
from relgrowth.schemas.errors import RelgrowthError

__all__ = ["BUILT_IN", "Logo", "Look"]

BUILT_IN = Path(templates.__file__).parent
_LARGEST_LOGO = 200_000
_ALL_TEMPLATES_BYTES = 2_000_000
_TEMPLATE_SUFFIXES = (".j2", ".css")


@dataclass(frozen=True)
class Logo:
    """An image file's bytes."""

    content: bytes
    media_type: str

    @property
    def data_uri(self) -> str:
        """For an `img` element, in which an SVG's scripts do not run."""
        return f"data:{self.media_type};base64,{base64.b64encode(self.content).decode()}"


@dataclass(frozen=True)
class Look:
    """Everything but the status that a report depends on. The files are read once, on loading."""

    logo: Logo | None = None
    marking: str | None = None
    marking_color: str = "#1b2733"
    overrides: tuple[tuple[str, str], ...] = ()
    """(name, text) of each template that the organization supplies."""

    @classmethod
    def load(cls, settings: ReportSettings, base: Path) -> "Look":
        """The look that `[report]` describes, with its paths taken from `base`."""
        return cls(
            logo=_logo(base / settings.logo, base) if settings.logo else None,
            marking=settings.marking,
            marking_color=settings.marking_color,
            overrides=_overrides(base / settings.templates, base) if settings.templates else (),
        )

    def shared_with(self, others: Iterable["Look"]) -> "Look":
        """This look, for a page that also shows the programs whose looks are `others`.

        A template can misstate any figure that it is given, or send it elsewhere. So where
        programs are held to their folders, overrides apply only if all of them have the same.
        """
        if allowed_paths.in_force() and any(look.overrides != self.overrides for look in others):
            return replace(self, overrides=())
        return self

    @property
    def digest(self) -> str:
        """Changes whenever the logo, the marking or a template does."""
        whole = hashlib.sha256(ascii((self.marking, self.marking_color, self.overrides)).encode())
        whole.update(self.logo.content if self.logo else b"")
        return whole.hexdigest()[:16]

    @property
    def marking_ink(self) -> str:
        """Black or white, whichever has the higher WCAG contrast with the banner."""
        red, green, blue = (
            c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4
            for c in (byte / 255 for byte in bytes.fromhex(self.marking_color[1:]))
        )
        return "#000000" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.179 else "#ffffff"


def _allowed(path: Path, base: Path, key: str) -> Path:
    if reason := allowed_paths.refusal(path, base):
        raise RelgrowthError(f"Under [report], {key}: {path} {reason}")
    return path


def _logo(path: Path, base: Path) -> Logo:
    try:
        with _allowed(path, base, "logo").open("rb") as file:
            content = file.read(_LARGEST_LOGO + 1)
    except (OSError, ValueError) as error:
        raise RelgrowthError(
            f"The logo {path} cannot be read ({getattr(error, 'strerror', error)}). Under "
            "[report], logo is a PNG, JPEG or SVG file, relative to the program's folder."
        ) from None
    if len(content) > _LARGEST_LOGO:
        raise RelgrowthError(
            f"The logo {path} is over {_LARGEST_LOGO // 1000} KB, and every report carries a "
            "copy. Save it smaller: 100 pixels high is enough."
        )
    if content.startswith(b"\x89PNG\r\n\x1a\n"):
        return Logo(content, "image/png")
    if content.startswith(b"\xff\xd8\xff"):
        return Logo(content, "image/jpeg")
    if b"<svg" in content:
        return Logo(content, "image/svg+xml")
    raise RelgrowthError(f"The logo {path} is not a PNG, JPEG or SVG image. Save it as one.")


def _overrides(folder: Path, base: Path) -> tuple[tuple[str, str], ...]:
    if not os.path.isdir(_allowed(folder, base, "templates")):  # noqa: PTH112 - it never raises
        raise RelgrowthError(
            f"{folder} is not a folder. Under [report], templates is a folder, relative to the "
            f"program's, with changed copies of the files in {BUILT_IN}."
        )
    known = _names(BUILT_IN)
    paths = {name: _allowed(folder / name, base, "templates") for name in _names(folder)}
    if sum(path.stat().st_size for path in paths.values()) > _ALL_TEMPLATES_BYTES:
        raise RelgrowthError(
            f"The templates in {folder} are over {_ALL_TEMPLATES_BYTES // 1_000_000} MB in all. "
            "Keep only the changed copies there."
        )
    overrides = tuple((name, _template(path)) for name, path in paths.items())
    for name, _ in overrides:
        if name not in known and not any(name in text for _, text in overrides):
            nearest = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
            raise RelgrowthError(
                f"{folder / name} replaces no built-in template, and no other includes it. "
                f'Did you mean "{nearest}"?'
            )
    return overrides


def _names(folder: Path) -> list[str]:
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return sorted(
        path.as_posix()
        for path in paths
        if path.suffix in _TEMPLATE_SUFFIXES and not any(p.startswith(".") for p in path.parts)
    )


def _template(path: Path) -> str:
    # Imported here, so that a program with no templates of its own does not pay for it.
    from jinja2 import Environment, TemplateSyntaxError

    try:
        text = path.read_text(encoding="utf-8-sig")
        Environment(extensions=["jinja2.ext.do"]).parse(text)
    except OSError as error:
        raise RelgrowthError(f"The template {path} cannot be read ({error.strerror}).") from None
    except UnicodeDecodeError:
        raise RelgrowthError(f"The template {path} is not UTF-8. Save it as UTF-8.") from None
    except (RecursionError, ValueError):
        raise RelgrowthError(f"The template {path} is nested too deeply. Simplify it.") from None
    except TemplateSyntaxError as error:
        raise RelgrowthError(
            f"The template {path}, line {error.lineno}, is not valid Jinja2: {error.message}"
        ) from None
    return text
