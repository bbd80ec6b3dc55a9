"""A mark goes into the right cell of a platform's gradebook, or into none."""

import re
from pathlib import Path

import pytest

from sludgekit.cli import main
from tests.support.hand_ins import marked, notebook, said, zipped

CANVAS = (
    "\ufeffStudent,ID,SIS User ID,SIS Login ID,Section,Quiz (5),Lab 4 (6),Current Score\r\n"
    ",,,,,Manual Posting,,\r\n"
    "    Points Possible,,,,,10.00,20.00,(read only)\r\n"
    '"Åsh, ""Max""",901,0031,mash,"CE\n3", 4.00,{0},40\r\n'
    '"Sum, Li",902,0032,lsum,CE 3,,,\r\n'
    "\r\n"
    '"Yew, Bo",903,0033,"byew",CE 3,EX,{1},'
)
MOODLE = (
    'Surname;"ID number";"Email address";"Assignment: Lab 4 (Real)";"Course total (Real)"\n'
    "Åsh;0031;m@example.edu;{0};7,50\nSum;;l@example.edu;-;-\nYew;0033;b@example.edu;{1};-\n"
)
BLACKBOARD = (
    '\ufeff"Last Name"\t"Username"\t"Total [Total Pts: up to 6 Score] |7"\t'
    '"Lab 4 [Total Pts: 6 Score] |8"\r\n"Åsh"\t"0031"\t"1"\t"{0}"\r\n"Yew"\t"0033"\t""\t"{1}"\r\n'
)
BRIGHTSPACE = (
    "OrgDefinedId,Lab 4 Points Grade <Numeric MaxPoints:8 Weight:5>,End-of-Line Indicator\n"
    "#0031,{0},#\n#0033,{1},#\n"
)
CLASS = {"a_901_1_.ipynb": notebook("0031", 3), "b_903_2_.ipynb": notebook("0033", 1)}


@pytest.mark.filterwarnings("ignore::sludgekit.tables.TableWarning")
@pytest.mark.parametrize(
    ("export", "encoding", "options", "cells"),
    [
        (CANVAS, "utf-8", {"into": "Lab 4"}, ("15", "5")),
        (CANVAS, "utf-8", {"into": "lab 4", "points": 10}, ("7.5", "2.5")),
        (MOODLE, "cp1252", {}, ("3", "1")),
        (MOODLE, "utf-8", {"points": 10}, ("7,5", "2,5")),
        (BLACKBOARD, "utf-16-le", {}, ("4.5", "1.5")),
        (BLACKBOARD, "utf-16-be", {}, ("4.5", "1.5")),
        (BRIGHTSPACE, "utf-8", {}, ("6", "2")),
        (BRIGHTSPACE, "utf-8", {"points": 7.5}, ("5.63", "1.88")),
        (BLACKBOARD.replace("Pts: 6", "Pts: 1,000"), "utf-16-le", {}, ("750", "250")),
        (BLACKBOARD.replace('"1"', '"1,000"'), "utf-16-le", {}, ("4.5", "1.5")),
        (
            CANVAS.replace("lsum,CE 3", 'lsum,"1,2"'),
            "utf-8",
            {"into": "Lab 4", "points": 10},
            ("7.5", "2.5"),
        ),
    ],
    ids=range(11),
)
def test_a_gradebook_changes_in_the_marked_cells_alone(export, encoding, options, cells):
    Path("grades.csv").write_bytes(original := export.format("", "").encode(encoding))
    marked(CLASS, gradebook="grades.csv", **options)
    assert Path("grades-marked.csv").read_bytes() == export.format(*cells).encode(encoding)
    assert Path("grades.csv").read_bytes() == original


def test_a_column_whose_full_marks_are_not_stated_is_reported():
    Path("grades.csv").write_bytes(MOODLE.format("-", "-").encode())
    assert "Give --points, unless they are 4" in said(marked(CLASS, gradebook="grades.csv"))
    assert "--points" not in said(marked(CLASS, gradebook="grades.csv", points=10))


def test_a_student_with_only_a_login_gets_a_mark():
    export = "OrgDefinedId,Username,Lab Points Grade,End-of-Line Indicator\n#7,#a,,#\n#,#mash,{},#"
    Path("grades.csv").write_bytes(export.format("").encode())
    marked({"a.ipynb": notebook("mash", 3)}, gradebook="grades.csv")
    assert Path("grades-marked.csv").read_bytes() == export.format(3).encode()


def test_a_gradebook_with_no_assignment_gains_a_column_where_that_can_work():
    Path("grades.csv").write_bytes(b"OrgDefinedId,End-of-Line Indicator\n#0031,#\n#0032,#\n")
    marked(CLASS, gradebook="grades.csv")
    assert Path("grades-marked.csv").read_bytes() == (
        b"OrgDefinedId,sludgekit chapter 4 Points Grade,End-of-Line Indicator\n"
        b"#0031,3,#\n#0032,,#\n"
    )
    Path("grades.csv").write_bytes(b"Last Name\tUsername\nAsh\t0031\n")
    with pytest.raises(ValueError, match="Create it"):
        marked(CLASS, gradebook="grades.csv")


def test_a_gradebook_is_not_filled_by_guesswork():
    Path("grades.csv").write_bytes(CANVAS.format("1", "").encode())
    with pytest.raises(ValueError, match=r'--into.*"Quiz \(5\)", "Lab 4 \(6\)"'):
        marked(CLASS, gradebook="grades.csv")
    for into, cause in {"Lab 5": 'called "Lab 5"', "SIS User ID": "who a student is"}.items():
        with pytest.raises(ValueError, match=cause):
            marked(CLASS, gradebook="grades.csv", into=into)


def test_one_column_adds_chapters_and_an_earlier_copy_that_differs_is_kept():
    Path("grades.csv").write_bytes(CANVAS.format("1", "").encode())
    options = {"gradebook": "grades.csv", "into": "Lab 4 (6)"}
    two_chapters = CLASS | {"a_901_3_.ipynb": notebook("0031", 4, chapter=2)}
    marked(two_chapters, chapters=[2, 4], **options)
    assert Path("grades-marked.csv").read_bytes() == CANVAS.format("17.5", "2.5").encode()

    marking = marked(CLASS | {"c_902_3_.ipynb": notebook("0031", 4)}, **options)
    assert "cell for 0031 is left for you" in said(marking)
    assert Path("grades-marked-2.csv").read_bytes() == CANVAS.format("1", "5").encode()
    assert Path("grades-marked.csv").read_bytes() == CANVAS.format("17.5", "2.5").encode()


# Two students in each platform's export, with a cell for each; and how it names their files.
EXPORTS = {
    "Canvas": "Student,ID,SIS User ID,SIS Login ID,Lab 4 (6)\nPoints Possible,,,,20\n"
    '"Åsh, Max",901,0031,m_ash,{}\n"Sum, Li",902,0032,ash,{}\n',
    "worksheet": 'Identifier,"Full name","ID number",Status,Grade,"Maximum Grade"\n'
    '"Participant 901","Max Åsh",0031,Submitted,{},20.00\n'
    '"Participant 902","Li Sum",0032,Submitted,{},20.00\n',
    "Moodle": '"First name","Last name","ID number","Email address","Assignment: Lab 4 (Real)"\n'
    "Max,Åsh,0031,m@example.edu,{}\nLi,Sum,0032,l@example.edu,{}\n",
    "Blackboard": "Last Name,First Name,Username,Student ID,Lab 4 [Total Pts: 20 Score] |8\n"
    "Åsh,Max,m_ash,0031,{}\nSum,Li,ash,0032,{}\n",
}
FILES = {
    "Canvas": ("x_901_70_lab_attempt_2.ipynb", "x_LATE_902_71_0031.ipynb"),
    "worksheet": tuple(f"Participant_{n}_assignsubmission_file_/04.ipynb" for n in (901, 902)),
    "Moodle": (
        "Max Åsh_5_assignsubmission_file/04.ipynb",
        "Li Sum_6_assignsubmission_file_04.ipynb",
    ),
    "Blackboard": tuple(
        f"Lab_4_26_{u}_attempt_2026-05-03-10-11-00_04.ipynb" for u in ("m_ash", "ash")
    ),
    "folders": ("Lab 4/Ash_Max_77/04.ipynb", "Lab 4/Sum_Li_78/0031.ipynb"),
    "by hand": ("ashmax.ipynb", "lab 4 0032.ipynb"),
}
each_export = pytest.mark.parametrize("platform", EXPORTS)


def filled(platform, files, before=("", ""), **options):
    """The two students' cells in the copy, and the findings."""
    export = EXPORTS.get(platform, EXPORTS["Moodle"])
    Path("grades.csv").write_bytes(export.format(*before).encode())
    Path("grades-marked.csv").unlink(missing_ok=True)
    points = {} if "20" in export else {"points": 20}
    marking = marked(files, gradebook="grades.csv", **points, **options)
    copy = Path("grades-marked.csv").read_text(encoding="utf-8")
    return re.fullmatch(re.escape(export).replace(r"\{\}", "(.*)"), copy).groups(), said(marking)


@pytest.mark.parametrize("platform", FILES)
def test_a_notebook_with_a_classmates_id_fills_no_cell(platform):
    ash, li = FILES[platform]
    assert filled(platform, {ash: notebook("0031"), li: notebook("0032", 2)})[0] == ("20", "10")
    for files in (
        {li: notebook("0031")},
        {ash: notebook("0031", 1), li: notebook("0031")},
        {ash: notebook("0032"), li: notebook("0031")},
    ):
        cells, findings = filled(platform, files, feedback="back")
        assert cells == ("", "")
        assert re.search(r"it is from 0032 (Sum|Li).*, but it carries the ID 0031", findings)
        assert not list(Path("back").iterdir())


def test_a_stranger_or_an_unknown_sender_fills_no_cell():
    cells, findings = filled("Canvas", {"x_999_70_04.ipynb": notebook("0031")})
    assert cells == ("", "") and "someone who is not on the roster" in findings
    twice = {"one.ipynb": notebook("0031", 1), "two.ipynb": notebook("0031", 1)}
    assert filled("Canvas", twice)[0] == ("5", "")
    assert filled("Canvas", twice | {"two.ipynb": notebook("0031")})[0] == ("", "")


@pytest.mark.parametrize("again", ["lab4 (1)", "lab4-Copy1", "lab4_v2", "lab4 final (2)"])
def test_a_later_version_of_a_name_is_the_same_students(again):
    first = {"in/lab4.ipynb": notebook("0031", 1)}
    cells, findings = filled("Canvas", first | {f"in/{again}.ipynb": notebook("0031")})
    assert cells == ("20", "") and "2 notebooks from one student" in findings
    assert filled("Canvas", first | {f"other/{again}.ipynb": notebook("0031")})[0] == ("", "")


def test_a_folder_for_each_student_need_not_bear_their_name():
    files = {"s1/draft.ipynb": notebook("0031", 1), "s1/done.ipynb": notebook("0031")}
    assert filled("Canvas", files | {"s2/done.ipynb": notebook("0032", 2)})[0] == ("20", "10")
    assert filled("Canvas", files | {"s2/done.ipynb": notebook("0031", 2)})[0] == ("", "")


@pytest.mark.parametrize(
    "name",
    ["A_0031_2026_lab.ipynb", "Max Ash/ce_301_26_lab.ipynb", "lab_5_10_least_cost_sizing.ipynb"],
)
def test_a_name_typed_by_hand_is_not_taken_for_canvass(name):
    assert filled("Canvas", {name: notebook("0031")})[0] == ("20", "")
    assert filled("Canvas", {name: notebook("0032")})[0] == ("", "20" * name.startswith("lab"))


@pytest.mark.parametrize(
    ("ids", "cells"),
    [
        ({"Max Ash.ipynb": "0031", "Max Ash (1).ipynb": "0032"}, "4 4"),
        ({"Max Ash/04.ipynb": "0032", "Max Ash 2/04.ipynb": "0031"}, "4 4"),
        ({"Max Ash.ipynb": "0031", "Max Ash (1).ipynb": "0031"}, "- -"),
        ({"Max Ash 0031.ipynb": "0031"}, "4 -"),
        ({"Max Ash 0031.ipynb": "0032"}, "- -"),
    ],
)
def test_two_students_with_one_name_are_told_apart_by_their_ids(ids, cells):
    export = "Name,ID,Lab 4 (6)\nMax Ash,0031,{}\nMax Ash,0032,{}\n"
    Path("grades.csv").write_bytes(export.format("-", "-").encode())
    marked({name: notebook(each) for name, each in ids.items()}, gradebook="grades.csv")
    assert Path("grades-marked.csv").read_bytes() == export.format(*cells.split()).encode()


def test_naming_a_partner_cannot_lower_their_earlier_mark():
    files = {FILES["Canvas"][0]: notebook("0031", 2, partner="0032")}
    cells, findings = filled("Canvas", files, ("18", "18"), into="Lab 4")
    assert cells == ("10", "18") and "partner's word alone" in findings
    assert filled("Canvas", files, ("5", "5"), into="Lab 4")[0] == ("10", "10")


@pytest.mark.parametrize("title", ["Final clarifier", "Worked examples"])
def test_the_only_column_is_filled_though_its_title_is_near_an_exams(title):
    Path("grades.csv").write_text(f"ID,{title} (6)\n0031,\n", encoding="utf-8")
    marked(CLASS, gradebook="grades.csv")
    assert "0031,3" in Path("grades-marked.csv").read_text(encoding="utf-8")


@each_export
def test_both_of_a_pair_get_the_mark_unless_one_says_otherwise(platform):
    ash, li = FILES[platform]
    pair = notebook("0031", 3, partner="0032")
    for files in ({ash: pair}, {li: pair}, {ash: pair, li: notebook("0032", 2, partner="0031")}):
        assert filled(platform, files)[0] == ("15", "15")
    assert filled(platform, {ash: notebook("0031", 3), li: pair})[0] == ("", "")


@each_export
@pytest.mark.parametrize("entry", ["EX", "ex", "N/A", "Exempt", "B+"])
def test_an_excuse_stays_and_a_mark_is_replaced_only_with_into(platform, entry):
    files = dict(zip(FILES[platform], (notebook("0031"), notebook("0032")), strict=True))
    into = "Grade" if platform == "worksheet" else "Lab 4"
    cells, findings = filled(platform, files, ("7", entry), into=into)
    assert cells == ("20", entry) and f'cell for 0032 keeps its "{entry}"' in findings
    if platform == "worksheet":  # its one column is in no doubt
        assert filled(platform, files, ("7", ""))[0] == ("7", "20")
        assert filled(platform, files, ("0", entry))[0] == ("0", entry)
        return
    for before in (("7", ""), ("0", entry)):
        with pytest.raises(ValueError, match="--into"):
            filled(platform, files, before)


@each_export
def test_what_is_no_mark_does_not_stop_the_only_column_being_filled(platform):
    files = dict(zip(FILES[platform], (notebook("0031"), notebook("0032")), strict=True))
    assert filled(platform, files, ("-", "EX"))[0] == ("20", "EX")
    assert filled(platform, files, ("Needs Grading", "In Progress"))[0] == ("20", "20")


@pytest.mark.parametrize(
    "export",
    [
        "ID,Lab 4 (6),Final exam (7)\n0031,EX,\n",
        "ID,Lab 3 (6),Lab 4 (7)\n0031,9,\n",
        "ID,Quiz: Midterm (Real),Course total (Real)\n0031,-,-\n",
    ],
)
def test_an_empty_column_is_not_taken_for_the_right_one(export):
    Path("grades.csv").write_text(export, encoding="utf-8")
    with pytest.raises(ValueError, match="--into"):
        marked(CLASS, gradebook="grades.csv")


def test_one_run_fills_a_term_with_a_chapter_to_a_column(capsys):
    Path("grades.csv").write_bytes(b"ID,Tank (1),Clarifier (2)\n0031,,\n0033,,\n")
    Path("term.zip").write_bytes(zipped(CLASS | {"a_901_3_.ipynb": notebook("0031", chapter=2)}))
    command = ["mark", "term.zip", "--gradebook", "grades.csv"]
    first = ["--chapter", "4", "--into", "Clarifier", "--points", "20"]
    assert main([*command, *first, "--chapter", "2", "--into", "Tank", "--points", "8"]) == 0
    assert Path("grades-marked.csv").read_bytes().endswith(b"\n0031,8,15\n0033,,5\n")
    for rest in (["--into", "Tank"], ["--chapter", "2", "--into", "clarifier"]):
        assert main([*command, *first, *rest]) == 2
    assert re.search("a --chapter of its own.*\n.*named twice", capsys.readouterr().err)


def test_an_upload_of_the_wrong_chapter_is_named_and_stops_nothing():
    Path("grades.csv").write_bytes(CANVAS.format("", "").encode())
    wrong = {"c_902_3_02.ipynb": notebook("0032", chapter=2)}
    marking = marked(CLASS | wrong, gradebook="grades.csv", into="Lab 4")
    assert "c_902_3_02.ipynb: Holds chapter 2, where most hold chapter 4" in said(marking)
    assert Path("grades-marked.csv").read_bytes() == CANVAS.format("15", "5").encode()
    with pytest.raises(ValueError, match=r"--chapter.*c_902_3_02\.ipynb holds chapter 2"):
        marked(wrong | {"a.ipynb": notebook("0031")}, gradebook="grades.csv", into="Lab 4")
