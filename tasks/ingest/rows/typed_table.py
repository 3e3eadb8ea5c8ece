"""One table to good rows and quarantined ones."""

import difflib
from dataclasses import dataclass, field

import polars as pl

from relgrowth.schemas.config.logs import FileSettings
from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.ledger import ColumnReading, TableReading
from relgrowth.schemas.logs import MISSING_VALUES
from relgrowth.schemas.names import name_key
from relgrowth.schemas.records import BAD_ROWS, ROWS, VALUES, Frames
from relgrowth.tasks.ingest.cells.parsed import Parsed, nulls
from relgrowth.tasks.ingest.cells.typed_column import typed_column
from relgrowth.tasks.ingest.formats.grid import Grid
from relgrowth.tasks.ingest.forms import counts
from relgrowth.tasks.ingest.layout import ambiguous_columns
from relgrowth.tasks.ingest.layout.columns import Layout, lay_out
from relgrowth.tasks.ingest.layout.tables import Table
from relgrowth.tasks.ingest.rows import lab_columns, misplaced_cells
from relgrowth.tasks.ingest.rows.derived import fill_in
from relgrowth.tasks.ingest.rows.validation import FAULTS, validate
from relgrowth.tasks.program.questions import Doubt
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.identity import id_key, keys_of, place_of
from relgrowth.wording.numbers import count, listed


@dataclass(frozen=True)
class TableRows:
    """What one table gave. Every row under its header is good, bad, or named in a warning."""

    rows: Frames
    bad_rows: pl.DataFrame
    reading: TableReading
    warnings: list[str]
    doubts: list[Doubt] = field(default_factory=list)
    """The rows count meanwhile, in the way that flatters least."""
    left_out: Frames = field(default_factory=dict)
    """Rows that a filter or `[values]` says are not of the table's kind."""


def read_table(file: str, table: Table, settings: FileSettings, time_unit: str | None) -> TableRows:
    """Type and validate a table. Raises `Refusal` if its columns cannot be told."""
    numbered = not settings.kind and ambiguous_columns.numbers_its_failures(table)
    kind: Kind = "failures" if numbered else table.kind
    body = table.body
    layout = lay_out(table.headers, kind, settings)
    wanted, warnings = _filter(body, layout, settings)
    layout, settled = lab_columns.settle(body.take(wanted), layout)
    layout, doubts = ambiguous_columns.resolve(
        body.take(wanted),
        layout,
        time_unit,
        hint=table.hint,
        told=settings.kind is not None,
        filtered=[*settings.keep, *settings.drop],
    )
    warnings += settled + doubts + table.warnings

    parsed = {
        column: typed_column(body, layout, column, settings, time_unit or "hours")
        for column in layout.positions
    }
    warnings += lab_columns.without_odd_dates(parsed, layout)
    if kind == "failures" and "count" in parsed:
        parsed["count"] = counts.checked(body.column(layout.positions["count"]), parsed["count"])
    if kind == "failures" and "date" in parsed and _can_do_without_dates(parsed):
        cell, fault = min(parsed["date"].faults.items())
        warnings.append(f'The dates are not used: "{cell}" {fault}.')
        parsed["date"] = Parsed(nulls(body.rows, pl.Datetime("us")), read_as="not used")
    rows = pl.DataFrame(
        {
            c: parsed[c].values if c in parsed else nulls(body.rows, t)
            for c, t in VALUES[kind].items()
        }
    )
    rows, removed, implied_faults = fill_in(rows, body, layout, settings.unit)

    faults = pl.concat([_cell_faults(body, layout, parsed), implied_faults, validate(kind, rows)])
    if table.roles and not body.column(layout.positions["reading"]).count():
        faults = faults.filter(pl.col("fault") != "no_reading")  # Windows between two dates.
    # A row that is filtered out still moves the clock of a log of gaps, so its gap must be sound.
    faults = faults.filter(wanted.gather(faults["index"]) | (faults["field"] == "gap"))
    bad = _quarantine(file, body, layout, rows, faults, misplaced_cells.find(table, layout))

    given = ",".join(["", *parsed, *_also_given(parsed, settings), *table.roles, ""])
    rows = rows.with_columns(
        file=pl.lit(file),
        sheet=pl.lit(body.sheet, pl.String),
        row=body.rows,
        other=_other_columns(body, layout),
        given=pl.lit(given),
    )
    good = wanted & ~body.rows.is_in(bad["row"].implode())
    times = counts.of_rows(kind, parsed, rows.height).set(removed, 0)
    frames = {kind: _finish(kind, counts.repeated(rows.filter(good), times.filter(good)))}
    if (times == 0).any():
        readings = rows.with_columns(
            reading="time", complete=~removed, old_reading=pl.lit(None, pl.Float64)
        ).filter(good & (times == 0))
        frames["usage"] = _finish("usage", readings)
    names = {position: column for column, position in layout.positions.items()}
    columns = tuple(
        ColumnReading(header=h.text, column=c, read_as=parsed[c].read_as if c else "")
        for i, h in enumerate(layout.headers)
        if h.text
        for c in [names.get(i)]
    )
    reading = TableReading(
        sheet=body.sheet,
        kind=kind,
        header_row=table.header_row or None,
        columns=columns,
        rows=int(good.sum()),
    )
    left_out = {} if wanted.all() else {kind: _finish(kind, rows.filter(~wanted))}
    return TableRows(frames, bad, reading, warnings, [], left_out)


def _also_given(parsed: dict[str, Parsed], settings: FileSettings) -> list[str]:
    derived = {"gap": "time", "cumulative_failures": "failures", "life": "failed"}
    return [derived[c] for c in derived if c in parsed] + (["unit"] if settings.unit else [])


def _finish(kind: Kind, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(place_of(kind, rows)).select(ROWS[kind].names())


def _can_do_without_dates(parsed: dict[str, Parsed]) -> bool:
    """On one clock, with every time given, the order of day and month changes no figure."""
    faults, ambiguous = parsed["date"].faults, parsed["date"].ambiguous
    timed = "time" in parsed and not parsed["time"].values.has_nulls()
    one_clock = "unit" not in parsed or parsed["unit"].values.n_unique() == 1
    return bool(faults) and ambiguous == faults.keys() and timed and one_clock


def _filter(body: Grid, layout: Layout, settings: FileSettings) -> tuple[pl.Series, list[str]]:
    wanted, warnings = pl.repeat(True, body.cells.height, eager=True), []
    positions = layout.positions | {name_key(h.text): i for i, h in enumerate(layout.headers)}
    for keep, rules in ((True, settings.keep), (False, settings.drop)):
        for header, values in rules.items():
            if name_key(header) not in positions:
                texts = [h.text for h in layout.headers]
                warnings += [
                    f'The filter on "{header}" is not applied. Did you mean "{near}"?'
                    for near in difflib.get_close_matches(header, texts, n=1, cutoff=0.8)
                ]
                continue
            cells = body.column(positions[name_key(header)])
            passes = keys_of(cells).is_in([name_key(value) for value in values]) == keep
            if (left_out := cells.filter(wanted & ~passes).fill_null("")).len():
                counts = sorted(left_out.value_counts().iter_rows(), key=lambda c: (-c[1], c[0]))
                named = listed([f'"{cell[:40]}" ({count:,})' for cell, count in counts])
                warnings.append(
                    f'The filter on "{header}" leaves out {count(len(left_out), "row")}: {named}.'
                )
            wanted &= passes
    return wanted, warnings


def _cell_faults(body: Grid, layout: Layout, parsed: dict[str, Parsed]) -> pl.DataFrame:
    found = [FAULTS.to_frame()]
    for column, result in parsed.items():
        if result.faults:
            text = body.column(layout.positions[column])
            faults = text.replace_strict(result.faults, default=None, return_dtype=pl.String)
            at = (faults.is_not_null() & result.values.is_null()).arg_true()
            frame = pl.DataFrame({"index": at, "fault": faults.gather(at)})
            found.append(frame.select("index", field=pl.lit(column), fault="fault").cast(FAULTS))
    return pl.concat(found)


def _quarantine(
    file: str,
    body: Grid,
    layout: Layout,
    rows: pl.DataFrame,
    faults: pl.DataFrame,
    damaged: list[misplaced_cells.Fault],
) -> pl.DataFrame:
    if faults.is_empty() and not damaged:
        return BAD_ROWS.to_frame()
    # A fault of a column that the file lacks is laid on the column that stands in for it.
    positions = layout.positions
    stand_in = next(
        positions[c] for c in VALUES[layout.kind] if c in positions and c not in ("id", "stage")
    )
    # Where one cell of a row cannot be read, the values that are absent in consequence are no news.
    absent = pl.col("fault").is_in(list(MISSING_VALUES))
    unreadable = faults.filter(~absent)["index"]
    faults = faults.filter(~absent | ~pl.col("index").is_in(unreadable.implode())).select(
        "index", pl.col("field").replace_strict(positions, default=stand_in).alias("at"), "fault"
    )
    moved = pl.DataFrame(damaged, schema=faults.schema, orient="row").unique("index", keep="first")
    faults = pl.concat([moved, faults.join(moved, on="index", how="anti")])
    faults = faults.unique(["index", "at"], keep="first", maintain_order=True).sort("index", "at")

    cells = body.cells[faults["index"]]
    value = pl.concat_list(pl.all()).list.get(pl.lit(faults["at"]))
    texts = cells.select(
        value=value,
        cells=pl.concat_str(pl.all().fill_null(""), separator="\t").str.strip_chars_end(),
    )
    headers = pl.Series([header.text or None for header in layout.headers], dtype=pl.String)
    fault = pl.lit(faults["fault"])
    cure = fault.replace_strict(MISSING_VALUES, default=None, return_dtype=pl.String)
    lack = (
        pl.when(pl.col("value").is_null())
        .then(pl.lit("is empty"))
        .otherwise(pl.lit("gives no value"))
    )
    said = pl.when(pl.col("value").is_null()).then(pl.lit("The cell"))
    return texts.select(
        file=pl.lit(file),
        sheet=pl.lit(body.sheet, pl.String),
        row=body.rows.gather(faults["index"]),
        column=headers.gather(faults["at"]),
        value=quarantine.shortened(pl.col("value")),
        reason=pl.format(
            "{} {}.",
            said.otherwise(quarantine.quoted(pl.col("value"))),
            pl.coalesce(pl.format("{}. {}", lack, cure), fault),
        ),
        id=id_key(layout.kind, rows[faults["index"]]),
        cells=quarantine.shortened(pl.col("cells"), 2000),
    )


def _other_columns(body: Grid, layout: Layout) -> pl.Series:
    unused = {
        header.text: body.column(i)
        for i, header in enumerate(layout.headers)
        if header.text and i not in layout.positions.values()
    }
    if not unused:
        return nulls(body.rows, pl.String)
    return pl.DataFrame(dict(sorted(unused.items()))).to_struct().struct.json_encode()
