"""Columns that no known header claims, but that the figures would be wrong without."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import polars as pl

from relgrowth.schemas.names import name_key
from relgrowth.tasks.ingest.cells import choices
from relgrowth.tasks.ingest.formats.grid import Grid, Refusal
from relgrowth.tasks.ingest.layout.columns import Layout

_COUNTS = r"fail|defect|fault|incident|breakdown|malfunction"
_NOT_OBSERVED = r"plan|expect|allow|max|target|predict|budget|rate|per |between|free|mode"
_NOT_A_FAILURE = (
    r"(?i)^(inspect|maint|pm$|prevent|servic|start|end|reading|meter|check|calibrat|suspen|censor)"
)


def claim(body: Grid, layout: Layout, filtered: Collection[str]) -> Layout:
    """Take up such a column where its meaning is plain; else raise `Refusal`, which asks."""
    answered = {name_key(header) for header in filtered}
    unused = [
        (position, header.text)
        for position, header in enumerate(layout.headers)
        if position not in layout.positions.values() and name_key(header.text) not in answered
    ]

    def headed(pattern: str) -> Iterator[tuple[int, str, pl.Series]]:
        for position, text in unused:
            if re.search(pattern, text.lower()) and body.column(position).count():
                yield position, text, body.column(position).drop_nulls()

    known = layout.positions.keys() | layout.ignored
    if layout.kind == "stages":
        if not known & {"failures", "cumulative_failures"}:
            _refuse_counts(headed(_COUNTS), headed("success|passe[ds]"))
        if "status" not in known:
            for position, _, cells in headed(r"^(is )?(completed?|closed|done|finished)\W*$"):
                if not choices.parse(cells, "usage", "complete").faults:
                    return replace(layout, positions=layout.positions | {"status": position})
    elif layout.kind == "actions" and "status" not in layout.configured | layout.ignored:
        for position, text, cells in headed("dispos|decision|resolution|outcome|approv|verdict"):
            said = choices.parse(cells, "actions", "status")
            if (said.values == "rejected").any():
                if said.faults or "status" in known:
                    raise _rejected_fixes(text, cells.filter(said.values == "rejected")[0])
                return replace(layout, positions=layout.positions | {"status": position})
    elif layout.kind == "failures":
        _refuse_other_events(headed(r"^((event|record|entry|row)\W*(type|kind)?|type)$"))
    elif layout.kind == "life" and "relevant" not in layout.ignored:
        for _, text, cells in headed(r"^(is )?(relevant|chargeable)\W*$"):
            if not choices.parse(cells, "failures", "relevant").values.all():
                raise Refusal(
                    f'Column "{text}" scores some rows out, which a life test cannot do. Log such '
                    'a prototype as a removal ("300+"), and put in program.toml: [columns] '
                    "relevant = false."
                )
    return layout


def _refuse_counts(
    of_failures: Iterator[tuple[int, str, pl.Series]],
    of_successes: Iterator[tuple[int, str, pl.Series]],
) -> None:
    for _, text, cells in of_failures:
        if cells.str.contains(r"^\d+(\.0)?$").any() and not re.search(_NOT_OBSERVED, text.lower()):
            raise Refusal(
                f'Column "{text}" may count each stage\'s failures. Say in program.toml: '
                f'[columns] failures = "{text}"; or, if it does not, failures = false.'
            )
    for _, text, cells in of_successes:
        if cells.str.contains(r"^\d+(\.0)?$").all():
            raise Refusal(
                f'Column "{text}" counts successes. Add a column "failures", with the trials '
                "less the successes."
            )


def _rejected_fixes(header: str, word: str) -> Refusal:
    return Refusal(
        f'Column "{header}" says "{word}" of some fixes, which must then earn no credit. Put in '
        f'program.toml: [columns] status = "{header}"; or [logs] drop = {{ "{header}" = '
        f'["{word}"] }}.'
    )


def _refuse_other_events(columns: Iterator[tuple[int, str, pl.Series]]) -> None:
    for _, text, cells in columns:
        kinds = cells.unique().sort()
        failed = kinds.filter(kinds.str.contains(r"(?i)^(f|fail(ed|ure)?)$"))
        others = kinds.filter(kinds.str.contains(_NOT_A_FAILURE))
        if len(failed) and len(others):
            raise Refusal(
                f'Column "{text}" says that some rows are not failures ("{others[0][:40]}"). Name '
                f'those that count in program.toml: [logs] keep = {{ "{text}" = ["{failed[0]}"] }}.'
            )
