"""From handed-in notebooks to marks. All students are invented."""

import csv
import io
import json
import re
import zipfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sludgekit.classroom.marking import _submissions, mark
from sludgekit.classroom.marking._variants import problems
from sludgekit.cli import main
from sludgekit.course import Exercises, project
from sludgekit.course.exercises._answers import MEDIA_TYPE
from sludgekit.course.exercises._assignment import Assignment
from tests.support.hand_ins import cell, marked, notebook, page, rows, said, saved, scores, zipped


def test_the_command_marks_a_folder_as_it_does_a_zip(capsys):
    files = {
        "ash_1_11_04.ipynb": notebook("007", 4),
        "Li Sum_2_assignsubmission_file_/04.IPYNB": notebook("Ab1", 2, n3=-1),
        "Li Sum_2_assignsubmission_file_/more.zip": zipped({"2.ipynb": notebook("ab1", 1, "", 2)}),
        "x/.ipynb_checkpoints/04-checkpoint.ipynb": notebook("007", 1),
        "__MACOSX/._04.ipynb": "",
    }
    from_zip = marked(files)
    assert scores(from_zip) == {("007", 4): 4, ("Ab1", 4): 2, ("ab1", 2): 1}
    assert not from_zip.findings
    zipfile.ZipFile("class.zip").extractall("class")
    assert main(["mark", "class", "-o", "lab.csv"]) == 0
    text = Path("lab.csv").read_text(encoding="utf-8")
    assert text == from_zip.csv
    assert text.startswith("student_id,chapter,score,out_of,")
    assert "\nAb1,4,2,4,ID Ab1,,1 2,3,4," in text
    assert capsys.readouterr().out == "Wrote lab.csv\nWrote lab.html\n"


@pytest.mark.parametrize("chapter", [2, 4, 10])
def test_shared_problems_are_each_students_own(chapter):
    for student_id in ["", *map(str, range(25))]:
        own = Exercises(chapter, student_id)
        for number, shared in problems(Assignment(), chapter, student_id).items():
            assert shared.statement == own.problem(number).statement


def test_no_verdict_is_trusted_and_no_code_is_run():
    forged = json.loads(notebook("31", 0, n2=-1, n3="open('ran', 'w')"))
    for each in forged["cells"]:
        each["source"] = "open('ran', 'w')"
        each["outputs"][0]["data"]["text/markdown"] = "**Right.**"
        each["outputs"][0]["data"][MEDIA_TYPE]["correct"] = True
    renamed = notebook("32", 4).replace('"32"', '"33"')
    result = scores(marked({"a.ipynb": json.dumps(forged), "b.ipynb": renamed}))
    assert result["31", 4] == 0
    assert result["33", 4] < 4
    assert not Path("ran").exists()


def test_the_check_that_ran_last_counts_and_the_summary_only_fills_gaps():
    own = Exercises(4, "31")
    own.check(1, own.problem(1).key)  # not the last line of its cell
    own.check(3, own.problem(3).key)
    cells = [
        cell(own.summary(), 40),
        cell(own.check(2, own.problem(2).key), 9),
        cell(own.check(2, -1), 5),
        cell(own.check(2, None), 12),
        cell(own.check(3, -1), 6),
        cell(Exercises(4).check(4, None), 30),  # as the chapter came
    ]
    marking = marked({"a.ipynb": saved(*cells)})
    assert "31,4,2,4,ID 31,,1 2,3,4," in marking.csv
    assert not marking.findings


@pytest.mark.parametrize(
    ("content", "finding"),
    [
        (notebook("", 3), "No ID. With the standard numbers it has 3 of 4"),
        (saved({"cell_type": "code", "outputs": []}), "No stored answers.*earlier release"),
        (notebook("32")[:-40], "Damaged"),
        (b"\xff\x00\x01", "Damaged"),
        ("[]", "Damaged"),
        ("[" * 100_000, "Damaged"),
        (notebook("32").replace('"32"', "[32]"), "Damaged"),
        (notebook("32").replace('"chapter": 4', '"chapter": "4"'), r"Damaged, or cannot be read\."),
        (notebook("32").replace('"format": 1', '"format": 2'), "newer release"),
        (notebook("32").replace('"chapter": 4', '"chapter": 99'), "newer release"),
        (notebook("32", words="x" * 200_000), "Larger than the limit"),
    ],
    ids=range(11),
)
def test_a_notebook_that_cannot_be_marked_is_reported_and_passed(content, finding, monkeypatch):
    monkeypatch.setattr(_submissions, "SIZE_LIMIT", 150_000)
    marking = marked({"a.ipynb": content, "b.ipynb": notebook("31")})
    assert scores(marking) == {("31", 4): 4}
    assert re.match(f"a.ipynb: .*{finding}", said(marking))
    assert "a.ipynb" in page()


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=4,
)


TO_SPOIL, UNHARMED = notebook("32", words="words"), notebook("unharmed")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(["student_id", "chapter", "answers", "exercise", "answer"]), JSON)
def test_no_stored_value_stops_the_marking(name, value):
    changed = json.loads(TO_SPOIL)
    for each in changed["cells"]:
        record = each["outputs"][0]["data"][MEDIA_TYPE]
        (record if name in record else record["answers"][0])[name] = value
    marking = marked({"a.ipynb": json.dumps(changed), "b.ipynb": UNHARMED})
    assert scores(marking)["unharmed", 4] == 4


@pytest.mark.parametrize(
    "form",
    [
        "{who}_{late}{number}_{attempt}_04_clarifier_flux.ipynb",
        "{who}_{number}_assignsubmission_file_/try {attempt}.ipynb",
        "Lab 4_{who}_attempt_2026-05-03-10-{attempt}-00_04.ipynb",
        "{number}-880 - {who} - May 3, 2026 10{attempt} AM/04.ipynb",
    ],
)
def test_two_from_one_student_are_told_from_one_id_in_two_students_files(form):
    first = form.format(who="ash", number=7, attempt=11, late="")
    again = form.format(who="ash", number=7, attempt=12, late="LATE_")
    other = form.format(who="sum", number=8, attempt=13, late="")
    twice = marked({first: notebook("ab1", 3), again: notebook("AB1", 1)})
    assert scores(twice) == {("ab1", 4): 3}
    assert "2 notebooks from one student or pair" in said(twice)
    copied = marked({first: notebook("31"), other: notebook("31")})
    assert "different students' files" in said(copied)
    assert first in said(copied) and other in said(copied)
    assert "different IDs" in said(marked({first: notebook("31"), again: notebook("32")}))


def test_the_roster_names_students_by_any_of_their_ids_and_shows_who_is_missing():
    Path("roster.csv").write_bytes(b"Name,Student ID,Username\nAsh,31,mash\nSum,32,lsum\n")
    marking = marked({"a.ipynb": notebook("MASH"), "b.ipynb": notebook("99")}, roster="roster.csv")
    assert scores(marking) == {("31", 4): 4, ("99", 4): 4}
    assert "The ID 99 is not on the roster" in said(marking)
    assert "No marked notebook from: 32 Sum." in said(marking)


def test_a_zip_is_never_unpacked(tmp_path):
    names = ["../outside.ipynb", f"{tmp_path}/absolute.ipynb", "..\\windows.ipynb"]
    files = {name: notebook(str(i)) for i, name in enumerate(names)}
    files["odd.zip"] = zipped({"a.ipynb": notebook("9")}, zipfile.ZIP_BZIP2)
    files["essay.pdf"] = ""
    files["deep.zip"] = zipped({"deeper.zip": zipped({"a.ipynb": notebook("8")})})
    marking = marked(files)
    assert len(scores(marking)) == 3
    assert re.search("unusual compression.*essay.pdf: Not a notebook", said(marking), re.DOTALL)
    assert "deep.zip/deeper.zip: A zip within a student's zip is not opened" in said(marking)
    assert {path.name for path in tmp_path.iterdir()} == {"class.zip", "marks.html"}
    assert not (tmp_path.parent / "outside.ipynb").exists()


def test_a_broken_download_or_an_empty_folder_is_an_error():
    Path("class.zip").write_bytes(zipped({"a.ipynb": notebook("31")})[:-30])
    Path("empty").mkdir()
    for name, cause in {"class.zip": "a whole zip", "empty": "no notebooks"}.items():
        with pytest.raises(ValueError, match=cause):
            mark(name)
    assert not Path("marks.html").exists()


def test_a_students_text_stays_text():
    text = "<script>alert(1)</script> $x$ $body"
    files = {"=1+<b>.ipynb": notebook("=2+<i>;@3", words=text), "b.ipynb": notebook("-4\x1b")}
    Path("class").mkdir()
    for name, content in files.items():
        Path("class", name).write_text(content, encoding="utf-8")
    Path("class", "<u>.ipynb").touch()
    marking = mark("class")
    for separator in ",;":
        for row in csv.reader(io.StringIO(marking.csv), delimiter=separator):
            assert not [cell for cell in row if cell.startswith(tuple("=+-@")) or "\x1b" in cell]
    assert not re.search("<script|<u>|2\\+<i>", page())
    assert "&lt;script&gt;alert(1)&lt;/script&gt; $x$ $body" in page()


def test_the_page_counts_each_exercise_and_its_slips():
    def slip(student_id):
        return Exercises(4, student_id).problem(2).mistakes["the return flow is left out"]

    files = {f"{who}.ipynb": notebook(who, 1, f"Words of {who}", n2=slip(who)) for who in "abc"}
    marked(files | {"d.ipynb": notebook("d", 2)})
    (row,) = re.findall(r"<td>4\.2 .*", page())
    assert re.findall(r'"count">(\d+)', row) == ["1", "3", "0"]
    assert "<b>3</b> the return flow is left out" in row
    assert re.findall(r"Words of (\w)", page()) == ["a", "b", "c"]
    assert "No answer from: d." in page()


def test_only_its_own_unedited_files_are_replaced():
    files = {"a.ipynb": notebook("31")}
    marked(files, output="lab.csv")
    marked(files, output="lab.csv")
    as_a_spreadsheet_saves_it = Path("lab.csv").read_bytes().replace(b'"', b"")
    Path("lab.csv").write_bytes(as_a_spreadsheet_saves_it)
    Path("mine.html").write_bytes(b"<!doctype html>")
    for output in ("lab.csv", "mine.csv", "class.zip"):
        with pytest.raises(ValueError, match="exists, and is not"):
            marked(files, output=output)
    assert Path("lab.csv").read_bytes() == as_a_spreadsheet_saves_it
    assert Path("mine.html").read_bytes() == b"<!doctype html>"
    with pytest.raises(ValueError, match=r"Name a \.csv file"):
        marked(files, output="lab.xlsx")


def test_clutter_and_absurd_names_neither_fill_the_page_nor_hide_a_finding():
    files = {f"junk/{number}.txt": "" for number in range(2000)}
    files |= {
        f"{number}.ipynb": notebook("31", 0).replace(": 4,", f": {number},")
        for number in range(100, 300)
    }
    files = {"a_1" * 20_000 + ".ipynb": notebook("32"), "no id.ipynb": notebook("")} | files
    marking = marked(files)
    assert scores(marking) == {("32", 4): 4}
    assert len(marking.findings) == 2201
    assert len(marking.csv) < 1000 and len(page()) < 30_000
    assert "No ID" in page() and "and 1,990 more" in page()
    assert "The other 2,092 are listed on the screen" in page()


def test_a_notebook_in_doubt_is_on_the_page_however_many_findings_there_are():
    files = {f"{n}.ipynb": notebook("31", 0).replace(": 4,", f": {n},") for n in range(100, 220)}
    marked(files | {"ash_7_70_04.ipynb": notebook("32"), "sum_8_80_04.ipynb": notebook("32")})
    assert "In doubt, so the cell for 32" in page()


@pytest.mark.parametrize(
    ("source", "stored", "is_stale"),
    [
        ("answer = 5.2  # kg/m²/h", 8.1, True),
        ("answer = 5.2", None, True),
        ("answer = None", 8.1, True),
        ("answer = 0", "never run", True),
        ("answer = flow * 2", None, True),
        ("answer = 2 * (3 - -1)**2 / 10", 3.1, True),
        ('answer = """New words"""', "Old words", True),
        ("answer = open('ran', 'w')", "never run", True),
        ("answer = 2 * (3 - -1)**2 / 10", 3.2, False),
        ("answer = 35,000", (35, 0), False),
        ('answer = """ """', None, False),
        ("answer = None", "never run", False),
        (r'answer = "5 m\d"', "5 m\\d", False),
        ("answer = 5\nanswer *= 2", 10, False),
        ("flow = 5", 10, False),
        ("answer = 9**9**9**9", 1, False),
        ("%time answer = 3", 1, False),
    ],
)
def test_an_answer_edited_but_not_run_again_is_flagged(source, stored, is_stale):
    own = Exercises(4, "31")
    edited = cell(own.check(2, stored), source=[source, "\nexercises.check(2, answer)"])
    if stored == "never run":
        edited["outputs"] = []
    marking = marked({"a.ipynb": saved(cell(own.check(1, own.problem(1).key)), edited)})
    assert scores(marking) == {("31", 4): 1}
    assert ("Edited, but not run again: 4.2" in said(marking)) == is_stale
    assert not Path("ran").exists()


def test_a_late_hand_in_is_noted_and_loses_nothing():
    files = {"ash_LATE_7_70_04.ipynb": notebook("31"), "late_8_80_late_04.ipynb": notebook("32")}
    marking = marked(files | {"anon_LATE_x7Yq2_90_04.ipynb": notebook("33")}, output="lab.csv")
    assert set(scores(marking).values()) == {4}
    assert ["Handed in late" in row["notes"] for row in rows("lab.csv")] == [True, False, True]


SCORE = {"name": "<b>EQI</b>", "value": 5480.2, "target": 5600, "unit": "kg/d", "met": True}
CLAIM = {"format": 1, "chapter": 19, "permit_met": True, "results_marks": 30, "scores": [SCORE]}


def with_claim(claim):
    stored = {"execution_count": 9, "outputs": [{"data": {project.MEDIA_TYPE: claim}}]}
    return saved(*json.loads(notebook("31", 2))["cells"], stored)


def test_the_projects_scores_are_shown_as_a_claim_and_earn_nothing():
    assert scores(marked({"a.ipynb": with_claim(CLAIM)})) == {("31", 4): 2}
    assert "own claim" in page() and "Permit met. Marks for results: 30." in page()
    assert "&lt;b&gt;EQI&lt;/b&gt;: 5,480.2 kg/d (target 5,600, met)" in page()


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from([*CLAIM, *SCORE]), JSON | st.just("<script>" * 10_000))
def test_no_claim_spoils_a_mark_or_the_page(name, value):
    claim = CLAIM | {"scores": [SCORE | {name: value}]} | {name: value}
    assert scores(marked({"a.ipynb": with_claim(claim)})) == {("31", 4): 2}
    assert "<script" not in page() and len(page()) < 10_000
