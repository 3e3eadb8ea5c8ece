"""A lab keeps one log for months, and does to it whatever people do to a workbook.

After every step the status is that of the lab's live log, or it is provisional. In the second case
the lab does what the message says, and the status must then be that of the live log. The expected
rows come from a plain list that the lab keeps, and from no code of the product.
"""

import re
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from support.memory_program import MemoryProgram, StoredProgram, unopenable

SCORINGS = {
    "Chargeability": '[logs]\ndrop = { Chargeability = ["no"] }',
    "Verdict": '[values.Verdict]\nfailure = ["yes"]\nscored_out = ["no"]',
    "relevant": "",
}
ANY = st.integers(0, 99)


class Lab(RuleBasedStateMachine):
    program_type = MemoryProgram

    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp())
        self.program = self.program_type(self.home)
        self.name, self.numbers, self.clock = "log.csv", 0, 0
        self.rows, self.posted, self.earlier, self.copies = [], [], [], set()

    def teardown(self):
        shutil.rmtree(self.home)

    @initialize(scoring=st.sampled_from(sorted(SCORINGS)), ids=st.booleans())
    def start(self, scoring, ids):
        self.scoring, self.ids = scoring, ids
        self.program.configure(SCORINGS[scoring])
        self.rows = [self.incident(counts) for counts in ("yes", "no", "yes", "yes", "yes")]
        self.save()

    def incident(self, counts):
        self.numbers, self.clock = self.numbers + 1, self.clock + 100
        return {"id": f"F{self.numbers}", "time": self.clock, "mode": "Leak", "counts": counts}

    def text(self, rows):
        columns = ["id", "time", "mode", "counts"][not self.ids :]
        lines = [[*columns[:-1], self.scoring], *([row[c] for c in columns] for row in rows)]
        return "; ".join(",".join(map(str, line)) for line in lines)

    def save(self):
        self.earlier.append(list(self.rows))
        self.program.write(self.name, self.text(self.rows))

    def change(self, which, **cells):
        which %= len(self.rows)
        self.rows[which] = self.rows[which] | cells
        self.save()

    @rule(counts=st.sampled_from(["yes", "no"]))
    def append(self, counts):
        self.rows.append(self.incident(counts))
        self.save()

    @rule(which=ANY, by=st.integers(0, 2))
    def correct_a_time(self, which, by):
        self.change(which, time=self.rows[which % len(self.rows)]["time"] // 100 * 100 + by)

    @rule(which=ANY, mode=st.sampled_from(["Leak", "Wear", "Jam"]))
    def edit_a_mode(self, which, mode):
        self.change(which, mode=mode)

    @rule(which=ANY)
    def re_score(self, which):
        self.change(
            which, counts="no" if self.rows[which % len(self.rows)]["counts"] == "yes" else "yes"
        )

    @precondition(lambda self: len(self.rows) > 3)
    @rule(which=ANY)
    def delete(self, which):
        del self.rows[which % len(self.rows)]
        self.save()

    @rule(by=st.sampled_from(["time", "mode", "counts"]), down=st.booleans())
    def sort(self, by, down):
        self.rows.sort(key=lambda row: row[by], reverse=down)
        self.save()

    @rule()
    def rename(self):
        old, self.name = self.name, f"log_v{self.program.saves}_{len(self.name)}.csv"
        self.program.rename(old, self.name)

    @rule(name=st.sampled_from(["Copy of log.csv", "backup.csv"]))
    def copy(self, name):
        self.copies.add(name)
        self.program.write(name, self.text(self.rows))

    @rule(which=ANY, name=st.sampled_from(["Archive/log.csv", "Archive/last month.csv"]))
    def archive_an_old_copy(self, which, name):
        self.copies.add(name)
        self.program.write(name, self.text(self.earlier[which % len(self.earlier)]))

    @precondition(lambda self: self.copies)
    @rule(which=ANY)
    def delete_a_copy(self, which):
        name = sorted(self.copies)[which % len(self.copies)]
        self.copies.remove(name)
        self.program.delete(name)

    @rule(which=ANY)
    def restore_an_old_copy(self, which):
        self.rows = list(self.earlier[which % len(self.earlier)])
        self.save()

    @rule(which=ANY)
    def fail_to_read(self, which):
        names = [self.name, *sorted(self.copies)]
        with unopenable(self.program.folder.inbox / names[which % len(names)]):
            outcome = self.program.run()
        assert outcome.rows("time", "mode") == self.truth()
        assert not outcome.provisional or "cannot be opened" in outcome.told

    @rule()
    def post(self):
        self.posted.append(self.incident("yes"))
        self.program.write(f"posted/rig.csv/{self.numbers:04}.csv", self.text(self.posted[-1:]))

    def truth(self):
        rows = [*self.rows, *self.posted]
        return sorted((row["time"], row["mode"]) for row in rows if row["counts"] == "yes")

    @invariant()
    def the_status_is_the_live_logs_or_a_cure_makes_it_so(self):
        outcome = self.program.run()
        for _ in range(3):  # One step can raise a question of each kind.
            if not outcome.provisional:
                break
            self.do_as_told(outcome.asked)
            outcome = self.program.run()
        assert not outcome.provisional, outcome.told
        assert outcome.rows("time", "mode") == self.truth(), outcome.told

    def do_as_told(self, asks):
        if lost := next((line for line in asks if "--missing" in line), None):
            # What has gone from the live log is to go. What an old copy lacks is to stay.
            file, inbox = lost.partition(", row")[0], self.program.folder.inbox
            live = (inbox / self.name).read_bytes()
            is_old = file not in self.copies | {self.name} or (inbox / file).read_bytes() != live
            self.program.withdraw(file, missing=True, keep=is_old)
            return
        named = re.findall(
            r"(?:Archive/[\w ]+|Copy of log|backup|log(?:_v\w+)?)\.csv", "\n".join(asks)
        )
        old = sorted(set(named) - {self.name})
        assert old, asks
        for file in old:
            self.program.withdraw(file)


def play(program_type, examples, steps):
    run_state_machine_as_test(
        type("Lab", (Lab,), {"program_type": program_type}),
        settings=settings(
            max_examples=examples,
            stateful_step_count=steps,
            deadline=None,
            derandomize=True,
            database=None,
            suppress_health_check=list(HealthCheck),
        ),
    )


def test_in_memory():
    play(MemoryProgram, examples=5, steps=12)


@pytest.mark.system
def test_for_longer_in_memory():
    play(MemoryProgram, examples=8, steps=30)


@pytest.mark.system
def test_on_the_warehouse():
    play(StoredProgram, examples=2, steps=10)
