from relgrowth.tasks.program.pending import pending
from relgrowth.tasks.report.step import publish


def published(program):
    program.assess()
    publish(program.folder, program.settings())
    assert not pending(program.folder, program.settings())
    return sorted(path.name for path in program.folder.reports.iterdir())


def test_each_assessment_has_its_pair_and_only_so_many_are_kept(program):
    program.logs(failures="time; 10; 60", stages="stage,end; A,50")
    stems = ["assessment-0001", "assessment-0002", "latest"]
    assert published(program) == [f"{stem}.{end}" for stem in stems for end in ("html", "json")]
    names = published(program.configure("[report]\nkeep = 1"))
    assert names == ["assessment-0003.html", "assessment-0003.json", "latest.html", "latest.json"]
    assert (program.latest()["assessment"], program.status(1).failures) == (3, 1)


def test_a_deleted_report_is_written_again_with_no_new_assessment(program):
    names = published(program.logs(failures="time; 10"))
    program.folder.report(None, ".html").unlink()
    assert pending(program.folder, program.settings())
    assert published(program) == names


def test_a_changed_marking_reaches_the_report(program):
    published(program.logs(failures="time; 10"))
    published(program.configure('[report]\nmarking = "PROPRIETARY"'))
    assert "PROPRIETARY" in program.folder.report(None, ".html").read_text("utf-8")


def test_a_warehouse_built_anew_does_not_keep_the_old_ones_report(program):
    published(program.logs(failures="time; 10"))
    program.folder.warehouse.unlink()
    published(program.logs(failures="time; 10; 20"))
    assert (program.latest()["assessment"], program.latest()["failures"]) == (1, 2)
