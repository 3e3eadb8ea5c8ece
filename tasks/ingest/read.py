"""A file's bytes to good rows, quarantined rows, and an account of how it was understood."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import polars as pl

from relgrowth.schemas.config.logs import FileSettings, matches
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.kinds import KINDS, Kind
from relgrowth.schemas.ledger import FileReading, TableReading, source_of
from relgrowth.schemas.records import BAD_ROWS, Frames
from relgrowth.schemas.status.data import Notice, locate
from relgrowth.schemas.status.questions import Question
from relgrowth.tasks.ingest.formats import delimited, encoding, json_logs, workbook
from relgrowth.tasks.ingest.formats.grid import Grid, Refusal, Unanswered
from relgrowth.tasks.ingest.forms.reshape import in_usual_form
from relgrowth.tasks.ingest.forms.sheet import Sheet
from relgrowth.tasks.ingest.layout.columns import hinted_kind, interpret_row, recognized
from relgrowth.tasks.ingest.layout.headers import Header
from relgrowth.tasks.ingest.layout.samples import with_samples
from relgrowth.tasks.ingest.layout.tables import Table, find_tables, header_score
from relgrowth.tasks.ingest.rows import duplicates
from relgrowth.tasks.ingest.rows.typed_table import read_table
from relgrowth.tasks.program.questions import Doubt
from relgrowth.tasks.records import quarantine
from relgrowth.wording.numbers import listed

_JSON = re.compile(r'(\[\s*)?\{\s*"')
_MARKUP = re.compile(r"<(\?xml|!doctype|html|table|meta)", re.IGNORECASE)
_NO_HEADER = (
    "No header names the columns of a log{seen}. A failure log needs a column such as "
    '"time" or "date"; to use another, put in program.toml: [columns] time = "its header", or '
    '[columns] date = "its header". '
    "If this is not a log, list it under [logs] ignore, or withdraw it."
)


@dataclass(frozen=True)
class FileRows:
    """All that one file holds."""

    rows: Frames
    """Only of the kinds that it has."""
    bad_rows: pl.DataFrame
    reading: FileReading
    left_out: Frames = field(default_factory=dict)
    """Rows that are in the file, but that a filter or `[values]` says are not of their kind."""


def refused(file: str, reason: str, row: int | None = None) -> FileRows:
    """The outcome for a file that cannot be read at all."""
    return FileRows({}, quarantine.refusal(file, None, reason, row), FileReading(refused=True))


def read_file(file: str, data: bytes, config: ProgramConfig) -> FileRows:
    """Read a log of any form. Bad input never raises: it comes back as quarantine entries."""
    reader = _Reader(file, config)
    try:
        return reader.read(data)
    except Refusal as refusal:
        return refused(file, str(refusal), refusal.row)


@dataclass
class _Reader:
    file: str
    config: ProgramConfig
    rows: dict[Kind, list[pl.DataFrame]] = field(default_factory=dict)
    bad: list[pl.DataFrame] = field(default_factory=list)
    tables: list[TableReading] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: dict[Kind, list[pl.DataFrame]] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    asked: list[Notice] = field(default_factory=list)
    refused: bool = False

    def read(self, data: bytes) -> FileRows:
        form, grids = self._grids(data)
        filled = sum(grid.cells.height > 0 for grid in grids)
        found = [(grid, self._tables(grid, alone=filled == 1)) for grid in grids]
        if grids and not any(tables or grid.broken for grid, tables in found):
            raise Refusal(_no_header(max(grids, key=lambda grid: grid.cells.height)))
        passed_over = []
        for grid, tables in found:
            self._broken_rows(grid.sheet, grid.broken)
            for table in tables:
                self._broken_rows(grid.sheet, table.strays)
                self._read(table)
            if not tables and grid.cells.height:
                if filled == 1 or self._looks_like_a_log(grid):
                    self._refuse(grid.sheet, _no_header(grid))
                else:
                    passed_over.append(f'"{grid.sheet}"')
        if passed_over:
            self._warn(None, f"Passed over, as not logs: {listed(passed_over, 40)}.")
        self._warn_of_one_clock()
        frames = {}
        for kind in (kind for kind in KINDS if kind in self.rows):
            setting = self._settings(None).repeated_rows
            frames[kind], bad, warnings = duplicates.sort_out(
                kind, pl.concat(self.rows[kind]), setting
            )
            self.bad.append(bad)
            self.warnings += warnings
        reading = FileReading(
            form=form,
            tables=tuple(self.tables),
            notices=(*self.asked, *(Notice(message=message) for message in self.warnings)),
            questions=tuple(self.questions),
            refused=self.refused,
        )
        left_out = {kind: pl.concat(rows) for kind, rows in self.left_out.items()}
        return FileRows(frames, quarantine.join(self.bad), reading, left_out)

    def _warn_of_one_clock(self) -> None:
        """A sheet for each rig is common, and then the sheet's name is all that tells the unit."""
        if len(self.rows.get("failures", ())) < 2:
            return
        spans = (
            pl.concat(self.rows["failures"])
            .filter(pl.col("unit").is_null(), pl.col("time").is_not_null())
            .group_by("sheet")
            .agg(first=pl.col("time").min(), last=pl.col("time").max())
            .sort("first", "sheet")
        )
        if (spans["first"] < spans["last"].cum_max().shift()).any():
            names = listed([f'"{name}"' for name in spans["sheet"]])
            self._warn(
                None,
                f"Sheets {names} name no unit, so their failures are on one clock. If each is a "
                "unit, give each its sheet and unit under [[logs.file]] in program.toml; to read "
                "only some, set [logs] sheets.",
            )

    def _settings(self, sheet: str | None) -> FileSettings:
        config = self.config
        return config.logs.for_file(source_of(self.file), sheet, config.columns, config.values)

    def _ask(
        self, doubt: Doubt, body: Grid, headers: Sequence[Header], *, unread: bool = False
    ) -> None:
        """Put a question about a table. One that is `unread` until then goes to quarantine."""
        self.questions.append(with_samples(doubt, self.file, body, headers))
        if unread:
            self._refuse(body.sheet, doubt.with_advice(self.file, body.sheet))
        else:
            self.asked.append(doubt.notice(self.file, body.sheet))

    def _warn(self, sheet: str | None, message: str) -> None:
        self.warnings.append(f"{locate(self.file, sheet)}: {message}")

    def _refuse(self, sheet: str | None, reason: str, row: int | None = None) -> None:
        self.refused = True
        self.bad.append(quarantine.refusal(self.file, sheet, reason, row))

    def _grids(self, data: bytes) -> tuple[str, list[Grid]]:
        settings = self._settings(None)
        if workbook.is_workbook(data):
            chosen = settings.sheets or ("*",)
            grids, others = workbook.read(data, lambda n: any(matches(n, p) for p in chosen))
            if not grids:
                names = listed([f'"{name}"' for name in others])
                raise Refusal(f"[logs] sheets names none of its sheets, which are {names}.")
            if others:
                names = listed([f'"{name}"' for name in others])
                self._warn(None, f"Passed over, as [logs] sheets says: {names}.")
            return "workbook", grids
        start = encoding.start_of(data)
        suffix = PurePosixPath(self.file).suffix.lower()
        is_json = suffix in (".json", ".jsonl", ".ndjson") or bool(_JSON.match(start))
        if _MARKUP.match(start):
            raise Refusal("It is a web page or XML. Open it, and save it as .xlsx or .csv.")
        (json_logs.check_values if is_json else delimited.check_lines)(data)
        text = encoding.decode(data, settings.encoding)
        if not text.text or text.text.isspace():
            raise Refusal("It is empty. Save it again, or withdraw it.")
        if text.guessed:
            self._warn(
                None,
                f"It is not valid UTF-8, and was read as {text.encoding}. If names look wrong, set "
                "[logs] encoding in program.toml.",
            )
        if is_json:
            return f"JSON, {text.encoding}", json_logs.read(text.text)
        grid = delimited.read(text.text, lambda cells: header_score(cells, settings))
        separated = delimited.SEPARATORS.get(grid.separator or "")
        return f"text{f' with {separated}' if separated else ''}, {text.encoding}", [grid]

    def _tables(self, grid: Grid, *, alone: bool) -> list[Table]:
        settings, hint = self._settings(grid.sheet), hinted_kind(grid.sheet or "")
        stem = PurePosixPath(source_of(self.file)).stem if alone else ""
        hint = hint or hinted_kind(stem)
        tables = find_tables(grid, settings, hint)
        if not (alone or settings.kind or hint == "failures"):
            tables = [*filter(_is_a_log, tables)]
        name = f"{grid.sheet or ''} {stem}"
        return in_usual_form(Sheet(grid, name, hint, alone, settings, self.config), tables)

    def _looks_like_a_log(self, grid: Grid) -> bool:
        """Whether passing a sheet over might drop failures."""
        settings = self._settings(grid.sheet)
        rows = [interpret_row(row, settings) for row in grid.cells.head(20).rows()]
        named_so = hinted_kind(grid.sheet or "") == "failures"
        of_failures = [r for r in rows if any(h.firm & {"mode", "relevant", "unit"} for h in r)]
        has_numbers = any(cells.str.contains(r"^[\d.,]+$").sum() > 1 for cells in grid.cells)
        return has_numbers and (named_so or any(recognized(row) > 1 for row in of_failures))

    def _broken_rows(self, sheet: str | None, rows: dict[int, tuple[str, str]]) -> None:
        entries = [
            (self.file, sheet, row, None, text[:200], reason, None, text[:2000])
            for row, (text, reason) in rows.items()
        ]
        self.bad.append(pl.DataFrame(entries, schema=BAD_ROWS, orient="row"))

    def _read(self, table: Table) -> None:
        for doubt in table.doubts:
            self._ask(doubt, table.body, table.headers, unread=table.unread)
        if table.unread:
            return
        sheet = table.body.sheet
        named = "time_unit" in self.config.model_fields_set
        try:
            result = read_table(
                self.file, table, self._settings(sheet), self.config.time_unit if named else None
            )
        except Unanswered as unanswered:
            self._ask(unanswered.doubt, table.body, table.headers, unread=True)
            return
        except Refusal as refusal:
            self._refuse(sheet, str(refusal), table.header_row or None)
            return
        for kind, rows in result.rows.items():
            self.rows.setdefault(kind, []).append(rows)
        for kind, rows in result.left_out.items():
            self.left_out.setdefault(kind, []).append(rows)
        for doubt in result.doubts:
            self._ask(doubt, table.body, table.headers)
        self.bad.append(result.bad_rows)
        self.tables.append(result.reading)
        for warning in result.warnings:
            self._warn(sheet, warning)


def _is_a_log(table: Table) -> bool:
    """Beside other sheets, a list of dates, or a summary that has "Test hours" in it, is none."""
    known = [(i, h.meanings) for i, h in enumerate(table.headers) if h.meanings]
    if not set().union(*(m for _, m in known)) - {"date", "description", "status", "failed"}:
        return False
    under = table.body.column(known[0][0]).drop_nulls()
    beside = any(header.text[:1].isdigit() for header in table.headers)
    return len(known) > 1 or bool(under.str.contains(r"^\d").any()) or not (beside or len(under))


def _no_header(grid: Grid) -> str:
    rows = [[cell for cell in row if cell] for row in grid.cells.head(10).rows()]
    widest = max(rows, key=len, default=[])
    seen = listed([f'"{cell[:30]}"' for cell in widest])
    return _NO_HEADER.format(seen=f" (found {seen})" if seen else "")
