"""What is asked of Prefect, and what is made of what it holds. No server is needed."""

import asyncio
import shutil
from datetime import UTC, datetime
from itertools import islice
from uuid import uuid4

import pytest
from cronsim import CronSim, CronSimError
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.tasks.program import locks
from support.programs import Program

START = datetime(2027, 1, 1, 0, 0, 30, tzinfo=UTC)  # A Friday.
DIGEST = '[email]\nto = "pm@example.org"\ndigest = "0 7 * * MON"\n'


def runs(line, count, zone="UTC"):
    """When Prefect's scheduler would run a line."""
    from prefect.server.schemas.schedules import CronSchedule

    from relgrowth.flows import cron

    schedule = CronSchedule(**vars(cron.timing(line, zone)))
    return [time.astimezone(UTC) for time in asyncio.run(schedule.get_dates(count, START))]


@pytest.mark.parametrize(
    ("line", "zone", "expected"),
    [
        ("0 7 * * 5L", "UTC", ["01-29 07:00", "02-26 07:00"]),
        ("0 0 7 * * *", "UTC", ["01-01 07:00", "01-02 07:00"]),
        ("0 7 * * 1-1", "UTC", ["01-04 07:00", "01-11 07:00"]),
        ("0 7 * * 7", "UTC", ["01-03 07:00", "01-10 07:00"]),
        ("0 7 L * *", "UTC", ["01-31 07:00", "02-28 07:00"]),
        ("0 7 * * TUE#2", "UTC", ["01-12 07:00", "02-09 07:00"]),
        ("0 7 2 * MON", "UTC", ["01-02 07:00", "01-04 07:00"]),
        ("@daily", "UTC", ["01-02 00:00", "01-03 00:00"]),
        ("0 7 * * *", "posix/Europe/Berlin", ["01-01 06:00", "01-02 06:00"]),
    ],
)
def test_a_line_runs_when_it_says(line, zone, expected):
    assert [f"{time:%m-%d %H:%M}" for time in runs(line, 2, zone)] == expected


def field(low, high, *more):
    number = st.integers(low, high)
    span = st.tuples(number, number).map(lambda ends: "{}-{}".format(*sorted(ends)))
    part = st.one_of(st.just("*"), number.map(str), span)
    stepped = st.tuples(part, st.integers(1, 9)).map(lambda pair: "{}/{}".format(*pair))
    parts = st.one_of(part, stepped, *map(st.just, more))
    return st.one_of(st.just("*"), st.lists(parts, min_size=1, max_size=2).map(",".join))


@given(
    st.tuples(
        field(0, 59), field(0, 23), field(1, 31, "L", "LW"), field(1, 12), field(0, 7, "5L", "1#2")
    )
)
@settings(max_examples=150, deadline=None, derandomize=True)
def test_prefect_runs_a_line_as_debians_cron_would_or_not_at_all(fields):
    line = " ".join(fields)
    try:
        meant = list(islice(CronSim(line, START), 12))
    except CronSimError:
        assume(False)
    try:
        found = runs(line, 12)
    except RelgrowthError:
        assert set(line) & set("L#") or "*" not in (fields[2], fields[4]), "a plain line is refused"
    else:
        assert found == meant


class Server:
    """What a Prefect server would hold after each registration."""

    def __init__(self):
        self.held = {}

    def register(self, *programs, pool="labs"):
        from relgrowth.flows import registry

        configs = {program.folder: program.settings().config for program in programs}
        changes = registry.changes(configs, pool, self.held)
        for each in (*changes.left_to_others, *changes.own):
            named = (
                k for k, old in self.held.items() if (old.name, old.flow) == (each.name, each.flow)
            )
            self.held[next(named, uuid4())] = each
        for identifier in changes.dropped:
            del self.held[identifier]
        return changes.faults

    @property
    def digests(self):
        shared = (each for each in self.held.values() if each.is_digest)
        return sorted("".join(folder.name for folder in each.folders) for each in shared)


@pytest.fixture
def abc(tmp_path):
    return [Program(tmp_path / name).configure(DIGEST) for name in "abc"]


@pytest.mark.parametrize(("which", "apart"), [(0, ["a", "bc"]), (1, ["ac", "b"])])
def test_deploying_one_program_keeps_the_digest_of_the_others(abc, which, apart):
    server, one = Server(), abc[which]
    server.register(*abc)
    server.register(one)
    assert server.digests == ["abc"]
    server.register(one.configure(DIGEST.replace("MON", "TUE")))
    assert server.digests == apart
    server.register(one.configure(""))
    assert server.digests == [each for each in apart if len(each) == 2]


def test_serving_one_program_leaves_the_others_a_digest_of_their_own(abc):
    server = Server()
    server.register(*abc, pool=None)
    server.register(abc[0], pool=None)
    assert server.digests == ["a", "bc"]


@pytest.mark.parametrize("line", ["port = 1", 'from = "x@example.org"', 'ca_file = "none.pem"'])
def test_a_program_that_could_not_send_does_not_send_for_the_others(abc, line):
    abc[0].configure(DIGEST + line)
    (server := Server()).register(*abc)
    assert server.digests == ["a", "bc"]


@pytest.mark.parametrize("line", ["* * * * * *", "0 7 LW * *"])
def test_a_line_that_cannot_be_run_costs_only_its_own_schedule(abc, line):
    abc[0].configure(f'{DIGEST}[schedule]\ncron = "{line}"')
    faults = (server := Server()).register(*abc)
    assert (list(faults), server.digests, len(server.held)) == ([abc[0].folder], ["abc"], 4)
    assert "schedule.cron is not in force. " in faults[abc[0].folder]


def test_a_name_that_another_folder_has_is_refused_until_that_has_gone(tmp_path):
    old, new = (Program(tmp_path / site / "pump") for site in ("north", "south"))
    (server := Server()).register(old)
    assert str(old.path) in server.register(new)[new.folder]
    assert [each.folders for each in server.held.values()] == [(old.folder,)]
    shutil.rmtree(old.path)
    assert server.register(new) == {}


def test_a_folder_keeps_its_name_only_while_it_is_served(tmp_path):
    old, new = (Program(tmp_path / site / "pump") for site in ("north", "south"))
    (server := Server()).register(old, pool=None)
    with locks.of_serving(old.folder):
        assert list(server.register(new, pool=None)) == [new.folder]
    assert server.register(new, pool=None) == {}
