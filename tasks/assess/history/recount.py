"""Where this release counts an earlier release's warehouse otherwise, the next report says why."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.records import Ledger
from relgrowth.schemas.status.data import Notice
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.assess.status import Account, account
from relgrowth.tasks.records import quarantine
from relgrowth.warehouse import assessments, files, versions, views
from relgrowth.warehouse.connection import Connection
from relgrowth.wording.numbers import count, given


@dataclass(frozen=True)
class Earlier:
    """The last assessment of an earlier release, and what it rested on."""

    status: Status
    failures: pl.DataFrame
    """As it counted them."""
    ledger: Ledger
    """The same files, as this release reads them and with none that came since."""


def earlier(db: Connection, now: Ledger) -> Earlier | None:
    """None, unless the latest assessment was made under the earlier rules."""
    number = assessments.last_number(db)
    if not number or number != assessments.last_under_earlier_rules(db):
        return None
    status = Status.model_validate_json(assessments.status_json(db, number))
    then = versions.ledger(db, files.last_before_news(db, status.revision or 0))
    # The earlier release did not record that a file had left the inbox.
    left = {delivery.log: delivery.left_in for delivery in now.deliveries}
    deliveries = tuple(replace(d, left_in=left.get(d.log)) for d in then.deliveries)
    return Earlier(status, views.counted(db, "failures"), replace(then, deliveries=deliveries))


def explained(books: Account, before: Earlier, config: ProgramConfig) -> Account:
    """An account that opens with the notice of the recount, if there is one."""
    if (notice := _notice(before, config)) is None:
        return books
    data = books.data.model_copy(update={"notices": (notice, *books.data.notices)})
    return replace(books, data=data)


def _notice(before: Earlier, config: ProgramConfig) -> Notice | None:
    """What the same files give now, if that differs, with the rows and the rule behind each."""
    books, was = account(before.ledger, config), before.status
    time, failures = books.snapshot.time, books.snapshot.failure_count
    if (failures, round(time, 6)) == (was.failures, round(was.time, 6)):
        return None
    reasons = list(_reasons(before, books.records.rows["failures"]))
    if not reasons or round(time, 6) != round(was.time, 6):
        reasons.append(
            "An old copy or a deleted file no longer overrules the live log, and some files are "
            "read with more care; a change to program.toml since then would show here too."
        )
    message = (
        f"This release of relgrowth counts {count(failures, 'failure')} in {given(time)} "
        f"{was.time_unit} in the files for which assessment {was.assessment} counted "
        f"{was.failures:,} in {given(was.time)}. {' '.join(reasons)}"
    )
    return Notice(message=message)


def _reasons(before: Earlier, now: pl.DataFrame) -> Iterator[str]:
    then, counts = before.failures.filter("relevant"), now.filter("relevant")
    for key in ("record", "lineage"):
        then, counts = then.join(counts, key, how="anti"), counts.join(then, key, how="anti")
    rows = before.ledger.versions["failures"]
    filtered = pl.col("lineage").is_in(rows.filter("left_out")["lineage"].implode())
    was_overruled = pl.col("record").is_in(before.failures["record"].implode())
    cases = (
        (counts.filter(was_overruled), "counted again, since a copy had undone the scoring"),
        (counts.filter(~was_overruled), "counted now, and was not read as a failure before"),
        (then.filter(filtered), "re-scored so that a filter leaves it out, and so not missing"),
        (then.filter(~filtered), "no longer counted, since the live log has superseded it"),
    )
    return (f"{quarantine.where(own)}: {why}." for own, why in cases if own.height)
