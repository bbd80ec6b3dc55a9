"""A chapter's exercises, with the numbers of one student."""

import pytest

from sludgekit.course import Exercises


def test_a_student_id_gives_its_own_numbers_however_it_is_typed():
    def questions(student_id):
        return tuple(Exercises(4, student_id).show(number).text for number in (2, 3, 4))

    assert questions(" AB0123 ") == questions("ab0123")
    assert questions(123) == questions("123") != questions("0123")
    assert questions("") == questions(None)
    assert len({questions(f"s{number}") for number in range(20)}) == 20


def test_exercises_name_a_wrong_chapter_or_number():
    with pytest.raises(ValueError, match="chapter must"):
        Exercises(99)
    with pytest.raises(ValueError, match="number must"):
        Exercises(4).hint(0)
