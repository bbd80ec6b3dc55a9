import pytest

from sludgekit._files import NOTEBOOKS
from sludgekit.classroom.lab.workfolder import FIRST_NOTEBOOK, stock


@pytest.fixture
def release(tmp_path):
    """Stock the work folder from a release whose one chapter has the given text."""

    def run(text):
        original = tmp_path / "original.ipynb"
        original.write_text(text, encoding="utf-8")
        return stock(tmp_path / "work", {"01.ipynb": original})

    return run


@pytest.fixture
def copy(tmp_path):
    return tmp_path / "work" / "01.ipynb"


def texts(copy):
    return sorted(path.read_text(encoding="utf-8") for path in copy.parent.glob("*.ipynb"))


def test_the_whole_course_is_copied(tmp_path):
    assert stock(tmp_path) == []
    assert (tmp_path / FIRST_NOTEBOOK).exists()
    assert list(tmp_path.glob("templates/*.csv"))
    for original in NOTEBOOKS.glob("*.ipynb"):
        assert (tmp_path / original.name).read_bytes() == original.read_bytes()


def test_an_untouched_chapter_is_updated(release, copy):
    release("old")
    assert "Updated" in release("new")[0]
    assert texts(copy) == ["new"]


def test_an_edited_chapter_is_left_in_peace(release, copy):
    release("old")
    copy.write_text("mine", encoding="utf-8")
    assert release("old") == []
    assert texts(copy) == ["mine"]


def test_a_newer_chapter_goes_beside_an_edited_one_and_may_be_edited_too(release, copy):
    release("old")
    copy.write_text("mine", encoding="utf-8")
    (notice,) = release("new")
    assert texts(copy) == ["mine", "new"]
    copy.with_name(notice.split()[-1]).write_text("mine too", encoding="utf-8")
    assert release("new") == [notice]
    release("newest")
    assert texts(copy) == ["mine", "mine too", "newest"]


@pytest.mark.parametrize("record", ["", "[1, 2]", "null", "{"])
def test_a_damaged_record_loses_nothing(release, copy, record):
    release("old")
    copy.write_text("mine", encoding="utf-8")
    copy.with_name(".sludgekit.json").write_text(record, encoding="utf-8")
    release("new")
    assert copy.read_text(encoding="utf-8") == "mine"


def test_deleting_a_chapter_brings_it_back_fresh(release, copy):
    release("old")
    copy.unlink()
    release("old")
    assert texts(copy) == ["old"]
