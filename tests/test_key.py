import csv
import io
import re

import pytest

from sludgekit.classroom.key import answer_key
from sludgekit.course import Exercises
from sludgekit.course.problem import Calculation
from sludgekit.course.problems import ch04


@pytest.fixture
def roster(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "roster.csv"
        path.write_text(text, encoding=encoding)
        return path

    return write


def key_rows(path, **options):
    return list(csv.DictReader(io.StringIO(answer_key(path, chapters=[4], **options))))


def test_each_answer_passes_that_students_own_check(roster):
    rows = key_rows(roster("Class list\n\nName;student_ID\nA;007\nB;7\nC;ab12\n", "utf-16"))
    assert {(row["student_id"], row["id_as_text"], row["name"]) for row in rows} == {
        ("007", "ID 007", "A"),
        ("7", "ID 7", "B"),
        ("ab12", "ID ab12", "C"),
    }
    for row in rows:
        answer = float(row["answer"]) if row["tolerance_percent"] else row["answer"]
        assert Exercises(4, row["student_id"]).check(int(row["exercise"]), answer).correct
    answers = [[r["answer"] for r in rows if r["student_id"] == who] for who in ("007", "7")]
    assert answers[0] != answers[1]


def test_no_text_from_the_roster_can_start_a_formula(roster):
    path = roster('ID,Name\n=1+1,@SUM(A1)\n+2,-3\n"a;=4","b;  =5"\n"c\n=6",＝7\n')
    text = answer_key(path, chapters=[4])
    for separator in ",;\t":
        for row in csv.reader(io.StringIO(text), delimiter=separator):
            assert not any(re.match(r"\s*[-=+@＝]\D*\d", cell) for cell in row)
    assert key_rows(path)[0]["student_id"] == "'=1+1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,ID\nA,ab1\n\nB, AB1 ", "Rows 2 and 4 have the same ID"),
        ("Name,ID\nA,1\nB,", "Row 3 has no .*--skip-empty"),
        ("Name,Login\nA,a1", '"Name", "Login".*--column'),
        ("001\n002\n003", "No column is headed"),
        ("ID,SIS User ID\n1,2", "any of .*--column"),
        ("ID,ID\n1,2", "any of"),
        ("ID\n1.23457E+11", "lost digits"),
        ("Name,ID\nSurname, Given,a1", "Row 2 has 3 cells"),
    ],
)
def test_a_doubtful_roster_is_refused(roster, text, message):
    with pytest.raises(ValueError, match=message):
        key_rows(roster(text))


def test_options_settle_the_column_the_gaps_and_the_encoding(roster):
    path = roster("Name,ID,Login\nБаллы,,\nИмя,1,a01", "cp1251")
    with pytest.raises(ValueError, match="--encoding"):
        key_rows(path)
    rows = key_rows(path, column="login", skip_empty=True, encoding="cp1251")
    assert {(row["student_id"], row["name"]) for row in rows} == {("a01", "Имя")}


def test_the_key_is_written_but_never_over_the_roster(roster, tmp_path):
    path = roster("ID\n007\n")
    (tmp_path / "folder").mkdir()
    with pytest.raises(ValueError, match="roster itself"):
        answer_key(path, tmp_path / "folder" / ".." / path.name, chapters=[4])
    assert path.read_text(encoding="utf-8") == "ID\n007\n"
    text = answer_key(path, tmp_path / "key.csv", chapters=[4])
    assert (tmp_path / "key.csv").read_text(encoding="utf-8") == "\ufeff" + text


def test_only_an_earlier_key_is_replaced(roster, tmp_path):
    path, marks, key = roster("ID\n007\n"), tmp_path / "marks.csv", tmp_path / "key.csv"
    marks.write_text("student_id,mark\n007,A\n", encoding="utf-8")
    with pytest.raises(ValueError, match="is not a key"):
        answer_key(path, marks, chapters=[4])
    assert marks.read_text(encoding="utf-8") == "student_id,mark\n007,A\n"
    with pytest.raises(ValueError, match="folder that exists"):
        answer_key(path, tmp_path / "absent" / "key.csv")
    answer_key(path, key, chapters=[4])
    text = answer_key(path, key, chapters=[2])
    assert key.read_text(encoding="utf-8-sig") == text


def test_a_class_shares_solved_problems_but_each_student_keeps_their_own(roster, monkeypatch):
    solved = []

    def recipe(draw):
        first = draw(1, 2)
        solved.append(10 * first + (draw(1, 2, 3) if first == 2 else 0))
        return Calculation(title="", question="", hint="", solution="", answer=solved[-1], unit="")

    monkeypatch.setattr(ch04, "PROBLEMS", [recipe])
    rows = key_rows(roster("\n".join(["ID", *map(str, range(60))])))
    assert sorted(solved) == [10, 21, 22, 23]
    for row in rows:
        assert row["answer"] == Exercises(4, row["student_id"]).problem(1).key
