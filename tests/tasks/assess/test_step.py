"""Stored assessments: their numbers, the stages' own, and what changed."""

import html
import json

import pytest

from relgrowth.schemas.version import VERSION
from relgrowth.tasks.analyze import analyze
from relgrowth.tasks.assess import sections
from relgrowth.tasks.program import stored_status
from relgrowth.tasks.report.step import publish
from support.programs import REQUIREMENT, Program, notices, results

EARLY = "id,time,mode; 1,5,Leak; 2,12,Crack; 3,30,Leak; 4,70,Wear"
ALL = f"{EARLY}; 5,130,Crack; 6,260,Wear; 7,420,Short"


def test_stages_that_arrive_together_are_each_assessed_with_no_later_data(program, tmp_path):
    actions = "mode,fef,implemented_at; Leak,0.7,100"
    program.configure(REQUIREMENT).logs(
        failures=ALL, stages="stage,end; A,100; B,300", actions=actions
    )
    latest = program.assess()
    assert program.sql("SELECT number, stage, time, failures, back_dated FROM assessments") == [
        (1, "A", 100, 4, True),
        (2, "B", 300, 6, True),
        (3, None, 420, 7, False),
    ]
    assert latest.stages_closed == ("A", "B")
    then = Program(tmp_path / "then").configure(REQUIREMENT)
    then.logs(failures=EARLY, stages="stage,end; A,100", actions=actions)
    assert results(program.status(1)) == results(then.analyze())


def test_a_stage_is_assessed_once(program):
    assert program.logs(failures=EARLY, stages="stage,end; A,100").assess().stage == "A"
    status = program.logs(failures=ALL).assess()
    assert (status.assessment, status.stage, status.stages_closed) == (2, None, ())


def test_nothing_new_makes_no_assessment_unless_forced(program):
    program.logs(failures=EARLY).assess()
    assert program.logs(failures=EARLY).configure("# a comment").assess().assessment == 1
    assert program.assess(force=True).assessment == 2


def test_an_assessment_keeps_its_configuration_and_version(program):
    program.logs(failures=EARLY).assess()
    first = stored_status.status_json(program.folder)
    status = program.configure("confidence = 0.9").assess()
    assert status.changes.configuration == ("confidence was set to 0.9.",)
    assert stored_status.status_json(program.folder, 1) == first
    assert program.sql("SELECT product_version, config FROM assessments ORDER BY number") == [
        (VERSION, 'name = "Pump"\n'),
        (VERSION, 'name = "Pump"\nconfidence = 0.9'),
    ]


def test_rescoring_changes_the_next_assessment_and_is_listed_in_it(program):
    program.logs(failures=EARLY, actions="mode,fef; Leak,0.5").assess()
    status = program.logs(
        board="id,time,mode,relevant; 2,12,Crack,no; 4,70,Leak,yes; 5,130,Crack,yes",
        actions="mode,fef; Leak,0.7; Crack,0.6",
    ).assess()
    assert (status.failures, status.changes.new_failures) == (4, 1)
    assert status.changes.rescored == (
        "Failure 2 (board.csv, row 2): now scored as not relevant.",
        "Failure 4 (board.csv, row 3): mode changed from Wear to Leak.",
    )
    assert status.changes.fixes == (
        "Fix for Leak: FEF changed from 0.5 to 0.7.",
        "Fix for Crack: logged, FEF 0.6.",
    )
    assert [(each.id, each.time) for each in status.data.scored_out] == [("2", 12)]


def test_sorting_a_file_changes_no_record(program):
    program.logs(failures="time,mode; 5,Leak; 5,Crack; 30,Leak").assess()
    changes = program.logs(failures="time,mode; 30,Leak; 5,Crack; 5,Leak").assess().changes
    assert (changes.new_failures, changes.rescored) == (0, ())
    assert program.sql("SELECT row FROM failures WHERE time = 30") == [(2,)]


def test_a_broken_configuration_is_reported_and_the_last_good_one_stays(program):
    program.configure(REQUIREMENT).logs(failures=EARLY).assess()
    status = program.configure("[requirment]").logs(failures=ALL).assess()
    assert (status.failures, status.requirement.lower_mtbf) == (7, 32)
    assert 'program.toml: unknown key "requirment". Did you mean "requirement"?' in notices(status)
    assert notices(program.configure(REQUIREMENT).assess()) == ""


def test_one_failed_analysis_leaves_the_others(program, monkeypatch):
    monkeypatch.setattr(sections.bayes, "assess", lambda _: 1 / 0)
    status = analyze([program.configure(REQUIREMENT).logs(failures=ALL).path])
    assert (status.bayes, status.faults) == (None, ("bayes",))
    assert "ZeroDivisionError" in status.skipped["bayes"]
    assert None not in (status.crow_amsaa, status.projection, status.decision)


@pytest.mark.parametrize(
    "logs",
    [
        {},
        {"failures": "time"},
        {"failures": "time", "stages": "stage,end; A,100"},
        {"failures": "time; 10"},
        {"failures": "time; 10; 10; 10"},
        {"failures": "time; 500; 700; 790; 830; 850; 858; 861"},
        {"stages": "stage,end,failures; A,100,0; B,200,0"},
        {"actions": "mode,fef; Leak,0.7"},
    ],
    ids=["empty", "header", "no failure", "one", "ties", "worsening", "zero counts", "actions"],
)
@pytest.mark.parametrize(
    "toml", ["", f"{REQUIREMENT}[plan]\nmodel = 'table'\npoints = [[0, 9], [900, 40]]"]
)
@pytest.mark.system
def test_thin_data_give_a_report_that_says_what_is_missing(program, logs, toml):
    status = program.configure(toml).logs(**logs).assess()
    publish(program.folder, program.settings())
    published = json.loads(
        program.folder.report(None, ".json").read_text("utf-8"), parse_constant=pytest.fail
    )
    sections_named = (
        "crow_amsaa",
        "bayes",
        "projection",
        "decision",
        "demonstration",
        "plan",
        "life",
    )
    assert {name for name in sections_named if published[name] is None} <= set(status.skipped)
    assert all(published[name] is None and reason for name, reason in status.skipped.items())
    page = html.unescape(program.folder.report(None, ".html").read_text("utf-8"))
    assert all(
        status.skipped.get(name, "") in page for name in ("crow_amsaa", "projection", "plan")
    )
