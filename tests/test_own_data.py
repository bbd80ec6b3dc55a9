"""Chapter 14's own explorers, given a student's sheet as the browser would deliver it."""

import math

import matplotlib as mpl
import pytest

from sludgekit import analyses
from sludgekit._files import NOTEBOOKS
from sludgekit.classroom.authoring import evaluate
from sludgekit.course import plots
from sludgekit.course.sheets import SheetExplorer
from sludgekit.units import HOUR, KG


def student_sheet(separator=";"):
    """A German sheet with a title, gaps and a missed reading; v_s = 5 exp(−0.5 X) m/h."""
    rows = [["Absetzversuch, Gruppe 3"], [], [" TS [g/l]", "ZEIT [min]", "Höhe [cm]", "Notiz"]]
    for solids in (2.0, 3.2, 4.5, 6.1):
        for minutes in (0, 2, 4, 6, 8, 10, 15, 30):
            fall = 500 / 60 * math.exp(-0.5 * solids) * max(minutes - 1, 0)
            rows.append([f"{solids}", f"{minutes}", f"{max(100 - fall, 45):.2f}", "trüb"])
        rows.append([])
    rows[10][2] = "n/a"
    return "\r\n".join(separator.join(row).replace(".", ",") for row in rows)


def upload(explorer, content):
    file = {"name": "gruppe3.csv", "type": "text/csv", "size": len(content), "last_modified": 0}
    explorer.upload.set_state({"value": [file | {"content": memoryview(content)}]})


def paste(explorer, text):
    explorer.paste.value = text
    explorer.read_paste.click()


def shows_the_students_state_point(explorer):
    assert explorer.error is None
    sludge = analyses.settling_tests(explorer.sheet).law
    assert (sludge.v0 * HOUR, sludge.n * KG) == pytest.approx((5, 0.5), rel=0.01)
    lines = {line.get_label(): line for line in explorer.figure.axes[1].lines}
    solids, flux = lines["settling flux"].get_data()
    assert flux == pytest.approx([5 * x * math.exp(-0.5 * x) for x in solids], rel=0.02)
    assert lines["state point"].get_xydata()[0] == pytest.approx([3.5, 3.5 * 20_000 / 900 / 24])
    assert explorer.caption.startswith("Overloaded")
    assert "Dropped row 11" in explorer.caption
    return True


@pytest.fixture(scope="module")
def explorers():
    mpl.use("agg")
    with pytest.MonkeyPatch.context() as patch, mpl.rc_context():
        patch.setattr(plots, "display", lambda _: None)
        values = evaluate(NOTEBOOKS / "14_your_own_data.ipynb")
        yield {value.name: value for value in values if isinstance(value, SheetExplorer)}


@pytest.fixture
def cylinders(explorers):
    explorer = explorers["show_settling"]
    paste(explorer, "")
    assert explorer.error is not None
    return explorer


def test_an_uploaded_semicolon_sheet_reaches_the_state_point_diagram(cylinders):
    upload(cylinders, student_sheet().encode("cp1252"))
    assert shows_the_students_state_point(cylinders)
    paste(cylinders, "")
    upload(cylinders, student_sheet().encode("cp1252"))
    assert shows_the_students_state_point(cylinders)


def test_pasted_cells_reach_it_and_survive_a_reset(cylinders):
    paste(cylinders, student_sheet("\t"))
    cylinders.reset()
    assert shows_the_students_state_point(cylinders)


def test_a_path_reaches_it_once_the_file_is_there(cylinders, tmp_path):
    path = tmp_path / "gruppe 3.csv"
    cylinders.path.value = f' "{path}"'
    assert cylinders.caption.startswith("Cannot open")
    path.write_text(student_sheet(), encoding="utf-16", newline="")
    cylinders.read_path.click()
    assert shows_the_students_state_point(cylinders)


def test_the_wrong_sheet_gets_a_sentence_and_no_picture(cylinders):
    upload(cylinders, (analyses.TEMPLATES / "bod_bottle.csv").read_bytes())
    assert 'No column is headed "height"' in cylinders.caption
    assert not any(ax.get_visible() for ax in cylinders.figure.axes)


@pytest.mark.parametrize(
    ("name", "sheet", "sentence"),
    [
        ("show_bottles", "Day\tBOD\n1\t10\n2\t21\n3\t29\n4\t41", "cannot determine ultimate"),
        ("show_profile", "Hours\tBOD\n0\t20\n1\t26\n2\t22", "does not decay"),
        ("show_growth", "S\tmu\n200\t3,0\n300\t2,9\n400\t3,0", "cannot determine half_saturation"),
    ],
)
def test_poor_data_is_drawn_with_its_warning(explorers, name, sheet, sentence):
    paste(explorers[name], sheet)
    assert explorers[name].error is None
    assert sentence in explorers[name].caption
