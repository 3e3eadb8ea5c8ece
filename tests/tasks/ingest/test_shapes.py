"""Each kind of column or sheet that is asked about, and the ordinary ones that are not."""

import pytest

from relgrowth.cli.main import main
from relgrowth.tasks.setup import Interview
from support.interviews import figures, settle
from support.log_forms import as_xlsx
from support.programs import REQUIREMENT

DAYS = 'time_unit = "days"\n[units]\nstart_date = 2024-01-01\n'
TEMPLATE = "id,time,mode,class,unit,date,subsystem,relevant,description"
INCIDENTS = "unit,hours,mode; A,150,Leak; B,260,Jam"


def save(program, toml, logs):
    """A log is a CSV file's text, or a workbook as the texts of its sheets."""
    program.configure(toml)
    for name, log in logs.items():
        if isinstance(log, str):
            program.logs(**{name: log})
        else:
            sheets = {
                sheet: [[cell or None for cell in row.split(",")] for row in text.split("; ")]
                for sheet, text in log.items()
            }
            program.save(f"{name}.xlsx", as_xlsx(sheets))
    return program.path


def words(header, **meanings):
    return {"values": {header: {meaning: text.split("|") for meaning, text in meanings.items()}}}


def columns(kind=None, **headers):
    return {"columns": headers} | ({"kind": kind} if kind else {})


# The settings and logs; the first question's key and column; the truth; the failures and the time.
ASKED = {
    "a word that closes each unit": (
        "",
        {"f": "unit,hours,Zib; A,10,ab; A,50,ab; A,90,cd; B,70,cd"},
        ("closing_rows", "Zib"),
        {"f.csv": words("Zib", failure="ab", end="cd")},
        (2, 160),
    ),
    "a flag once for each unit": (
        "",
        {"f": "System,Time,Retirement; 1,10,1; 1,50,1; 1,90,0; 2,40,1; 2,100,0"},
        ("closing_rows", "Retirement"),
        {"f.csv": words("Retirement", failure="1", end="0")},
        (3, 190),
    ),
    "a cost of zero that closes each unit": (
        "",
        {
            "f": "unit,hours,cost; A,10,5; A,30,5; A,90,0; B,20,3; B,40,3; B,95,0;"
            " C,99,0; D,5,3; D,70,0"
        },
        ("closing_rows", "cost"),
        {"f.csv": {"values": {"cost": {"end": ["0"], "otherwise": "failure"}}}},
        (5, 354),
    ),
    "a filter that drops the ends": (
        '[logs]\nkeep = { Zib = "ab" }',
        {"f": "unit,hours,Zib; A,10,ab; A,50,ab; A,90,cd; B,5,ab; B,9,ab; B,70,cd; C,80,cd"},
        ("closing_rows", "Zib"),
        {"f.csv": {"values": {"Zib": {"end": ["cd"], "otherwise": "failure"}}}},
        (4, 240),
    ),
    "units under a plain id": (
        "",
        {"f": "id,time,status; 7,10,1; 7,90,0; 8,20,1; 8,30,1; 8,70,0; 9,80,0"},
        ("restarts", "id"),
        {"f.csv": columns(unit="id") | words("status", failure="1", end="0")},
        (3, 240),
    ),
    "times that restart": (
        "",
        {"f": "Zib,hours; ab,10; ab,50; ab,90; cd,20; cd,70"},
        ("restarts", "Zib"),
        {"f.csv": columns(unit="Zib")},
        (5, 160),
    ),
    "a start and an end for each unit": (
        "",
        {"f": "unit,Zib,hours,Zob; A,100,150,900; A,100,400,900; B,200,260,700; B,200,500,700"},
        ("paired_values", "Zib"),
        {"f.csv": columns(start="Zib", end="Zob")},
        (4, 1300),
    ),
    "planned work": (
        DAYS,
        {"f": "Date,Work_Type,Status; 2024-01-11,PM,OK; 2024-01-19,CM,OK; 2024-01-31,CM,WAIT"},
        ("row_types", "Work_Type"),
        {"f.csv": words("Work_Type", failure="CM", ignore="PM")},
        (2, 30),
    ),
    "a type in another language": (
        "",
        {"f": "Hours,Auftragsart,Schicht; 10,Störung,Früh; 20,Wartung,Spät; 30,Störung,Spät"},
        ("row_types", "Auftragsart"),
        {"f.csv": words("Auftragsart", failure="Störung", ignore="Wartung")},
        (2, 30),
    ),
    "event codes": (
        "",
        {"f": "Event,Time to Event,Mode; F,15,1; I,95,1; XF,165,5; AP,200,; F,235,3; PH,700,"},
        ("row_types", "Event"),
        {"f.csv": words("Event", failure="F", fix="I", scored_out="XF", reading="AP|PH")},
        (2, 700),
    ),
    "incidents charged to the operator": (
        "",
        {"f": "hours,Chargeability; 10,Hardware; 20,Operator; 30,Pending"},
        ("row_types", "Chargeability"),
        {
            "f.csv": words(
                "Chargeability", failure="Hardware", scored_out="Operator", pending="Pending|"
            )
        },
        (2, 30),
    ),
    "work at even steps": (
        "",
        {
            "f": "hours,mode; 31,Leak; 100,Oil; 118,Jam; 200,Oil; 270,Leak; 300,Oil; 400,Oil; "
            "500,Oil; 555,Jam"
        },
        ("scheduled_rows", "mode"),
        {"f.csv": {"values": {"mode": {"ignore": ["Oil"], "otherwise": "failure"}}}},
        (4, 555),
    ),
    "an end among the modes": (
        "",
        {"f": "hours,mode; 10,Leak; 50,Jam; 300,Test complete"},
        ("row_types", "mode"),
        {"f.csv": {"values": {"mode": {"end": ["Test complete"], "otherwise": "failure"}}}},
        (2, 300),
    ),
    "small whole numbers": (
        "",
        {"f": "Hours,Fixes,Design Phase; 4,3,I; 11,2,I; 70,0,II; 95,1,II; 320,0,II"},
        ("counts", "Fixes"),
        {"f.csv": columns(count="Fixes")},
        (6, 320),
    ),
    "numbers that run 1, 2, 3": (
        '[columns]\ntime = "Cum_ETI"',
        {"f": "LRU,Cum_ETI,Failure_Count; K1,6,1; K1,21,2; K1,48,3; K2,14,1; K2,130,2"},
        ("running_number", "Failure_Count"),
        {"f.csv": columns("failures", unit="LRU") | {"unused": ["Failure_Count"]}},
        (5, 178),
    ),
    "a running total": (
        "",
        {"f": "hours,Count,mode; 10,2,a; 20,5,b; 30,6,a; 50,9,b"},
        ("running_number", "Count"),
        {"f.csv": columns("stages", cumulative_failures="Count")},
        (9, 50),
    ),
    "counts beside stages": (
        "",
        {"s": "stage,end,Zib; A,300,7; B,900,4"},
        ("counts", "Zib"),
        {"s.csv": columns(failures="Zib")},
        (11, 900),
    ),
    "readings that are only expected": (
        "",
        {"f": "hours; 10", "u": "reading,Basis; 100,Actual; 200,Actual; 900,Forecast"},
        ("yet_to_run", "Basis"),
        {"u.csv": {"drop": {"Basis": ["Forecast"]}}},
        (1, 200),
    ),
    "thousands": (
        "",
        {"f": "Time (kh); 1.5; 2.5"},
        ("scale", "Time (kh)"),
        {"f.csv": {"scale": {"Time (kh)": 1000}}},
        (2, 2500),
    ),
    "days where the requirement is in hours": (
        REQUIREMENT,
        {"f": "Days; 2; 10"},
        ("other_unit", "Days"),
        {"f.csv": {"scale": {"Days": 24}}},
        (2, 240),
    ),
    "two logs in two units": (
        "",
        {"f": "Days,mode; 10,a", "u": "Hour meter; 500"},
        ("other_unit", None),
        {"": {"time_unit": "hours"}, "f.csv": {"scale": {"Days": 24}}},
        (1, 500),
    ),
    "lengths of stages that happen to rise": (
        "",
        {"s": "Phase,Hours,Failures; A,300,4; B,500,2"},
        ("ends_or_lengths", "Hours"),
        {"s.csv": columns(duration="Hours")},
        (6, 800),
    ),
    "a sheet of readings": (
        "",
        {"book": {"Incidents": INCIDENTS, "Zib": "unit,Zob; A,400; A,900; B,300; B,700"}},
        ("unknown_headers", None),
        {"Zib": columns("usage", reading="Zob")},
        (2, 1600),
    ),
    "a sheet of phases": (
        "",
        {"book": {"Incidents": INCIDENTS, "Blocks": "Block,Zob; Alpha,500; Beta,1200"}},
        ("unknown_headers", None),
        {"Blocks": columns("stages", end="Zob", stage="Block")},
        (2, 1200),
    ),
    "readings headed as failures are": (
        "",
        {"incidents": INCIDENTS, "fleet": "unit,hours; A,900; B,700; C,500"},
        ("kind", None),
        {"fleet.csv": {"kind": "usage"}},
        (2, 2100),
    ),
    "tickets beside an odometer": (
        "",
        {"f": "Ticket,Date,Odometer; T1,2026-01-05,300; T2,2026-02-09,900"},
        ("kind", None),
        {"f.csv": {"kind": "failures"}},
        (2, 900),
    ),
    "a sheet for each unit": (
        "",
        {"book": {"Rig 1": "time; 10; 90", "Rig 2": "time; 30; 70"}},
        ("several_sheets", None),
        {"Rig 1": {"unit": "Rig 1"}, "Rig 2": {"unit": "Rig 2"}},
        (4, 160),
    ),
    "a sheet for each product": (
        "",
        {"book": {"DS1": "T,FC; 1,3; 2,5", "DS2": "T,FC; 1,7; 2,2; 3,6"}},
        ("several_sheets", None),
        {"DS2": {"skip": True}},
        (8, 2),
    ),
    "an untouched template": (
        REQUIREMENT,
        {"failures": TEMPLATE, "usage": "unit,reading; A,5000"},
        ("no_failures", None),
        {"failures.csv": {"kind": "failures"}},
        (0, 5000),
    ),
    "a setting for a column that has no effect": (
        '[columns]\nfailed = "Zib"',
        {"f": "unit,hours,Zib; A,10,ab; A,90,cd; B,70,cd"},
        ("closing_rows", "Zib"),
        {"f.csv": words("Zib", failure="ab", end="cd")},
        (1, 160),
    ),
    "a misspelled setting": (
        '[logs]\ndrop = { Sight = "Depot" }',
        {"f": "hours,Sights; 10,Depot; 20,Lab"},
        ("idle_setting", "Sight"),
        {"f.csv": {"drop": {"Sights": ["Depot"]}, "unused": ["Sight"]}},
        (1, 20),
    ),
}


@pytest.mark.parametrize(("toml", "logs", "asked", "truths", "right"), ASKED.values(), ids=ASKED)
def test_it_is_asked_and_an_offered_answer_makes_it_right(
    program, toml, logs, asked, truths, right
):
    seen = []
    interview = settle(save(program, toml, logs), truths, lambda i: seen.append(i.account))
    first = seen[0].data.questions[0]
    assert ((first.key, first.column), seen[0].snapshot.provisional) == (asked, True)
    assert (figures(interview), interview.account.snapshot.provisional) == (right, False)


METERS = "Date,Unit,ETM; 2026-01-09,A,100"
FAILED = "Date,Unit,ETM; 2026-01-02,A,10; 2026-01-05,A,50"
LISTS = "Severity,Status,Failure mode; OMF,Open,Leak; EFF,Closed,Jam; NEFF,,Short; ,,Drift"

UNASKED = {
    "sorted by severity": (
        "",
        {"f": "Severity,Hours; 1,10; 1,300; 2,20; 2,90; 2,200; 3,50"},
        (6, 300),
    ),
    "the latest is still open": (
        "",
        {"f": "unit,hours,Status; A,10,Closed; A,90,Open; B,20,Closed; B,70,Open"},
        (4, 160),
    ),
    "counts beside usual ends": (
        "",
        {"f": "unit,hours,count,event; A,120,1,Replacement; A,410,2,Replacement; A,900,0,End"},
        (3, 900),
    ),
    "a unit in camelCase beside dates": (
        f"{DAYS}end_date = 2024-01-31",
        {"f": "datetime,machineID,failure; 2024-01-10,1,p0; 2024-01-20,1,p1; 2024-01-14,2,p1"},
        (3, 60),
    ),
    "modes in turn": (
        "",
        {"f": "hours,mode; " + "; ".join(f"{10 * n},m{n % 3}" for n in range(1, 19))},
        (18, 180),
    ),
    "a numbering": ("", {"f": "hours,mode,Count; 10,a,1; 20,b,2; 30,a,3; 40,a,4"}, (4, 40)),
    "times of day": (
        "",
        {"f": "unit,hours,start,end; A,100,08:00,09:30; A,500,07:00,07:45"},
        (2, 500),
    ),
    "downtime beside dates": (
        DAYS,
        {"f": "Date,Shutdown_Length_Hours; 2024-01-09,2; 2024-01-21,11.5"},
        (2, 20),
    ),
    "a filter beside usual ends": (
        '[logs]\nkeep = { Event = "F" }',
        {"f": "System ID,Event,Time to Event; P1,S,0; P1,F,120; P1,E,900; P2,S,0; P2,E,760"},
        (1, 1660),
    ),
    "a named column of usual words": (
        '[columns]\nfailed = "event"',
        {"f": "unit,hours,event; A,10,replacement; A,90,end; B,70,end"},
        (1, 160),
    ),
    "one header in two sheets": (
        '[columns]\ntime = "ETM"\nreading = "ETM"',
        {"book": {"Incidents": FAILED, "Hour meters": METERS}},
        (2, 100),
    ),
    "the name outweighs the header": (
        '[columns]\nreading = "ETM"',
        {"book": {"Incidents": FAILED, "Hour meters": METERS}},
        (2, 100),
    ),
    "a later export": (
        "",
        {"jan": "unit,time; A,10; B,20", "feb": "unit,time; A,30; A,40; B,50"},
        (5, 90),
    ),
    "an empty log of the lab's own": (
        REQUIREMENT,
        {"f": "time,mode", "u": "reading; 500"},
        (0, 500),
    ),
    "other sheets": (
        "",
        {
            "book": {
                "Incidents": INCIDENTS,
                "Contacts": "Name,Phone; Al,5551; Bo,5552",
                "Parts": "Part,Qty,Price; seal,1,5; fan,3,20",
                "Summary": "Metric,Value; Failures,2; MTBF,130",
                "History": "Rev,Date,Change; A,2026-01-01,first; B,2026-02-01,second",
                "Units": "Unit,Model,Received; A,X1,2026-01-01; B,X1,2026-01-09",
                "Pareto": "Failure mode,Count; Leak,5; Jam,3",
            }
        },
        (2, 410),
    ),
}


@pytest.mark.parametrize(("toml", "logs", "right"), UNASKED.values(), ids=UNASKED)
def test_it_is_right_and_final_at_once(program, toml, logs, right):
    interview = Interview(save(program, toml, logs))
    assert [question.text for question in interview.account.data.questions] == []
    assert (figures(interview), interview.account.snapshot.provisional) == (right, False)


@pytest.mark.parametrize("name", ["Lookups", "Sheet3"])
def test_drop_down_lists_are_no_fixes(program, name):
    account = Interview(save(program, "", {"book": {"Incidents": INCIDENTS, name: LISTS}})).account
    assert (account.snapshot.fixes, account.snapshot.provisional) == ((), False)


def test_the_blank_workbook_is_no_evidence_either(tmp_path):
    main(["init", str(tmp_path), "--workbook"])
    (tmp_path / "program.toml").write_text(REQUIREMENT)
    (tmp_path / "inbox" / "usage.csv").write_text("unit,reading\nA,5000\n")
    assert [question.key for question in Interview(tmp_path).account.data.questions] == [
        "no_failures"
    ]


def test_a_second_stress_is_asked_about(program):
    log = "life,celsius,volts; 900,150,100; 300,150,300; 400,170,100; 130,170,300"
    path = save(program, "", {"f": log})
    (question,) = Interview(path).account.data.questions
    assert (question.key, question.column) == ("second_stress", "volts")
    life = settle(path, {"f.csv": columns(stress="volts")}).account.snapshot.life
    assert sorted(life["stress"]) == [100, 100, 300, 300]


def test_a_flag_beside_lives_may_mark_the_removals(program):
    path = save(program, "", {"f": "row,life,c; 1,50,0.0; 2,70,0.0; 3,90,1.0; 4,90,1.0; 5,120,0.0"})
    assert [question.column for question in Interview(path).account.data.questions] == ["c"]
    life = settle(path, {"f.csv": words("c", failure="0.0", end="1.0")}).account.snapshot.life
    assert life["failed"].to_list() == [True, True, False, False, True]


def test_times_at_levels_of_a_stress_may_be_lives(program):
    path = save(program, "", {"f": "time,voltage; 5,26; 1500,26; 7,30; 170,30"})
    assert Interview(path).account.snapshot.provisional
    snapshot = settle(path, {"f.csv": {"kind": "life"}}).account.snapshot
    assert (snapshot.failure_count, snapshot.life.height, snapshot.provisional) == (0, 4, False)


def test_only_a_column_that_could_be_the_clock_is_offered_as_it(program):
    log = "Zib,Zob,Zab,Cost,Due; 2024-01-09,11,5,1,2025-01-01; 2024-01-26,2,70,2,2025-01-02"
    path = save(
        program, "", {"f": f"{log}; 2024-03-02,40,90,3,2025-01-03; 2024-04-09,2,95,4,2025-01-04"}
    )
    (question,) = Interview(path).account.data.questions
    offered = "".join(answer.toml for answer in question.answers)
    assert [h for h in ("Zib", "Zob", "Zab", "Cost", "Due") if h in offered] == ["Zib", "Zab"]


def test_an_answer_holds_only_for_its_own_sheet(program):
    sheets = {"One": "Zib,mode; 10,a; 20,b", "Two": "unit,Zib; A,500; A,900"}
    truths = {"One": columns(time="Zib"), "Two": columns("usage", reading="Zib")}
    assert figures(settle(save(program, "", {"book": sheets}), truths)) == (2, 900)
