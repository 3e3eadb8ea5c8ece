"""The slides, as python-pptx reads them back."""

import io

import pptx
import pytest

from relgrowth.cli.main import main
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report.headline.lead import Headline
from relgrowth.tasks.review.slides import deck
from support.programs import REQUIREMENT

MARKING = "INTERNAL <a:t> & MORE"
MODE = "</a:t><b>Seal & \x07 leak"
TITLES = [
    "Growth curve",
    "Stages",
    "Failure modes",
    "Open actions",
    "Forecast",
    "Data",
    "Assumptions",
]


def texts(slide):
    frames = [shape.text_frame for shape in slide.shapes if shape.has_text_frame]
    for table in (shape.table for shape in slide.shapes if shape.has_table):
        frames += [cell.text_frame for cell in table.iter_cells()]
    return [frame.text for frame in frames]


def test_the_slides_say_what_the_report_says_under_the_marking(program, tmp_path):
    program.configure(f'{REQUIREMENT}[report]\nmarking = "{MARKING}"\n')
    stages = [f"{'Long name ' * 9}{n},{n * 10},closed" for n in range(1, 3)]
    modes = [MODE, *(f"{'Long mode ' * 20}{n}" for n in range(20))]
    status = program.logs(
        failures="; ".join(
            ["time,mode", *(f"{n * n + 1},{modes[n % 21]}" for n in range(25)), "x,"]
        ),
        actions="; ".join(["mode,fef,status,owner", *(f"{m},0.9,open,Seals team" for m in modes)]),
        stages="; ".join(["stage,end,status", *stages]),
    ).assess()
    assert main(["review", str(program.path), str(tmp_path / "a.pptx"), "--since", "1"]) == 1
    file = pptx.Presentation(tmp_path / "a.pptx")
    assert file.slide_width * 9 == file.slide_height * 16
    for slide in file.slides:
        assert texts(slide).count(MARKING) == 2
        assert any(text.startswith("Provisional") for text in texts(slide))
        for shape in slide.shapes:
            assert 0 <= shape.top <= file.slide_height - shape.height
            assert 0 <= shape.left <= file.slide_width - shape.width
    by_title = {slide.shapes.title.text: "\n".join(texts(slide)) for slide in file.slides}
    assert len(by_title) == 9
    assert Headline.of(status).lead in by_title["Pump: status"]
    assert "</a:t><b>Seal & leak" in by_title["Failure modes"]
    assert "Seals team" in by_title["Open actions"]
    assert "more rows" in by_title["Open actions"]
    assert "Current stage" in by_title["Stages"]
    assert status.forecast.summary in by_title["Forecast"]
    assert "row 27" in by_title["Data"]
    assert "two-sided" in by_title["Assumptions"]


@pytest.mark.parametrize(
    ("rows", "words"), [("", "no open action"), ("; 5,Leak,BD; 9,Jam,A", "Leak")]
)
def test_a_program_with_little_or_no_data_has_all_eight_slides(program, rows, words):
    status = program.logs(failures=f"time,mode,class{rows}").analyze()
    slides = list(pptx.Presentation(io.BytesIO(deck.render(status, Look()))).slides)
    assert [slide.shapes.title.text for slide in slides] == ["Pump: status", *TITLES]
    assert words in "\n".join(texts(slides[4]))
