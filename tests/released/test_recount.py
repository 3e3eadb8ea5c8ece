"""A released warehouse whose count the present rules change, and one whose count they do not.

`undone_scoring.tar.xz` was made by the release. Its log had six incidents, of which the review
board charged F2 and F4 late. A copy from before that was filed under `Archive/` and deleted again.
Then F6 was re-scored so that a filter drops it. The release counted 4 and called F6 missing; the
live log has 5.
"""

import tarfile
from pathlib import Path

import pytest

from relgrowth.tasks.deliver.step import send_due
from support.programs import Program, notices

RECOUNT = "This release of relgrowth counts"


def unpacked(name, folder):
    with tarfile.open(Path(__file__).parent / "format1" / name) as archive:
        archive.extractall(folder, filter="data")
    return Program(folder / "pump")


@pytest.mark.parametrize("gains_a_row", [pytest.param(False, marks=pytest.mark.system), True])
def test_the_next_report_says_what_the_new_rules_changed_and_only_that_one(tmp_path, gains_a_row):
    program = unpacked("undone_scoring.tar.xz", tmp_path)
    assert (program.status().failures, program.status().provisional) == (4, True)
    if gains_a_row:
        log = (program.folder.inbox / "log.csv").read_text()
        program.save("log.csv", f"{log}F7,570,yes,Hardware\n")
    status = program.assess()
    assert (status.failures, status.provisional) == (5 + gains_a_row, False)
    told = status.data.notices[0].message
    assert told.startswith(f"{RECOUNT} 5 failures in 600 hours in the files for which assessment 4")
    assert "log.csv, rows 3 and 5: counted again, since a copy had undone the scoring" in told
    assert "log.csv, row 7: re-scored so that a filter leaves it out" in told
    assert program.status(4).failures == 4
    assert RECOUNT not in notices(program.assess(force=True))


@pytest.mark.system
def test_a_program_whose_count_holds_keeps_its_email_and_its_withdrawal(tmp_path, mail_server):
    program = unpacked("program.tar.xz", tmp_path)
    toml = program.folder.config.read_text("utf-8").replace("18999", str(mail_server.port))
    program.folder.config.write_text(toml, "utf-8")
    send_due(program.folder, program.settings(), early=True)
    (message,) = mail_server.messages
    assert message["Message-ID"] == "<241ab5066a514d2dbab5072f4eb75816@localhost>"

    before, status = program.status(), program.assess()
    assert (status.failures, RECOUNT in notices(status)) == (before.failures, False)
    assert program.sql("SELECT count(*) FROM failures WHERE id = 'FR-031'") == [(0,)]
    assert program.sql("SELECT number FROM assessments") == [(n,) for n in range(1, 8)]
