"""Frames and verdicts: which are made, when they are made again, and how a page shows them."""

import io
import json
import random
import re
import subprocess
import sys
from dataclasses import replace
from functools import partial

import nbformat
import numpy as np
import pytest
from nbformat import v4
from PIL import Image
from playwright.sync_api import expect

from sludgekit.classroom.export import _book, _moving, export
from sludgekit.classroom.export._book.wording import for_readers
from sludgekit.classroom.export._moving import verdicts
from sludgekit.classroom.export._moving.settings import settings
from sludgekit.cli import main
from sludgekit.course import Choice, Exercises, Slider, Switch
from sludgekit.course.exercises.problem import Design
from tests.support import browser

TASKS = """# 99. A small chapter

1. Raise the height to 3, and then try the widths. <!-- frames: height=3, width=1..3 -->
2. Try everything at once. <!-- frames: none -->
"""
# The picture is a plain patch whose colour tells its setting.
EXPLORER = """from sludgekit.course import Choice, Explorer, Slider, Switch
def patch(ax, width, height, blue, fails):
    if fails:
        raise ValueError("It <b>fails</b>.")
    ax.set_axis_off()
    ax.figure.set_facecolor((width / 5, height / 5, blue))
    return f"{width} by {height}, {blue}"
Explorer(
    patch,
    size=(2, 2),
    width=Slider("Width", 1, 5, start=2, step=1),
    height=Slider("Height", 1, 4, start=1, step=1),
    blue=Choice("Blue", {"none": 0, "full": 1}),
    fails=Switch("Fails"),
)"""
needs_chromium = pytest.mark.skipif(not browser.CHROMIUM, reason="needs `chromium` on the PATH")


def write_chapter(folder, tasks=TASKS, code=EXPLORER):
    still = v4.new_output("display_data", {"image/png": "AAAA", "text/plain": "Explorer. Old."})
    cells = [v4.new_markdown_cell(tasks), v4.new_code_cell(code, outputs=[still])]
    cells.append(v4.new_code_cell("exercises = Exercises(chapter=4)"))
    cells += [v4.new_code_cell(f"exercises.show({number})") for number in (1, 4, 5)]
    folder.mkdir(exist_ok=True)
    nbformat.write(v4.new_notebook(cells=cells), folder / "99_small.ipynb")
    return folder / "99_small.ipynb"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """An export of the small chapter, whose book has no other page."""

    def build_one_page(chapters, scratch, site, runnable):
        scratch.mkdir()
        nbformat.write(_book.as_page(*chapters, site, runnable=False), scratch / "index.ipynb")
        options = ["-q", "-c", _book._HERE, "-d", scratch / "doctrees", scratch, site]
        subprocess.run([sys.executable, "-m", "sphinx", *options], check=True)

    home = tmp_path_factory.mktemp("a böök #1")
    write_chapter(home / "notebooks")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_book, "build", build_one_page)
        return export(home / "site", home / "notebooks").parent


@pytest.fixture(scope="module")
def phone():
    with browser.chromium() as chromium:
        yield chromium.new_context(viewport={"width": 390, "height": 800}, offline=True)


@pytest.fixture
def page(phone, site):
    with phone.new_page() as page:
        page.set_default_timeout(15_000)
        page.goto((site / "index.html").as_uri())
        yield page


CONTROLS = {
    "flow": Slider("Flow", 5000, 60_000, start=21_000, step=1000),
    "share": Slider("Share", 0.1, 0.5, start=0.4, step=0.02),
    "law": Choice("Law", {"one": [1], "two": [2]}),
    "on": Switch("On", start=True),
}


def test_each_control_alone_has_round_positions_with_its_start_and_its_ends():
    found = settings(CONTROLS, [])
    assert found[0] == (21_000, 0.4, 0, 1)
    assert {each[0] for each in found} == {21_000, *range(5000, 60_001, 5000)}
    assert {type(each[0]) for each in found} == {int}
    assert {each[1] for each in found} == {0.1, 0.5, *(n / 100 for n in range(12, 50, 4))}
    assert len(found) == 1 + 12 + 11 + 1 + 1
    seeds = settings({"seed": Slider("Seed", 0.3, 30, start=7, step=0.1, log=True)}, [])
    assert sorted(seeds) == [(x,) for x in (0.3, 0.5, 1, 2, 5, 7, 10, 20, 30)]


def test_a_task_gets_its_frames_and_those_on_the_way():
    added = {*settings(CONTROLS, ["flow=33000, share=0.3..0.38/0.08, law=two"])}
    assert added - {*settings(CONTROLS, [])} == {
        (33_000, 0.4, 0, 1),
        *((33_000, share, law, 1) for share in (0.3, 0.38) for law in (0, 1)),
    }


@pytest.mark.parametrize("wish", ["flw", "flow=33500", "flow=61000", "flow=9000..8000", "law=six"])
def test_a_setting_that_the_notebook_lacks_is_refused(wish):
    with pytest.raises(ValueError, match=re.escape(wish)):
        settings(CONTROLS, [f"share, {wish}"])


def test_prose_loses_only_what_needs_a_kernel():
    text = (
        'It is 2.5 m. Now run the cell. Press **Upload**. <span class="notebook">Type.</span> '
        "The run has six cells.<!-- book: Read. -->\n1. One. <!-- frames: a -->\n2. Two."
    )
    needs = ' <em class="needs-notebook">This task needs the notebook.</em>'
    assert for_readers(text, above_an_explorer=True) == (
        f"It is 2.5 m. The run has six cells. Read.\n1. One. \n2. Two.{needs}"
    )


def test_a_second_export_runs_only_what_changed(site, tmp_path, monkeypatch):
    def is_run_again(earlier=site, **changes):
        runs, new = [], tmp_path / str(len([*tmp_path.iterdir()]))
        monkeypatch.setattr(_moving, "_record", lambda *both: runs.append(both))
        _moving.build([write_chapter(tmp_path / "notebooks", **changes)], new, earlier)
        return bool(runs), new

    again, copy = is_run_again(tasks=f"{TASKS}\nMore prose.")
    assert not again
    kept, first = ({p.name: p.read_bytes() for p in f.glob("_frames/*/*")} for f in (copy, site))
    assert kept == first
    assert is_run_again(tasks=TASKS.replace("height=3", "height=4"))[0]
    assert is_run_again(code=EXPLORER.replace("/ 5", "/ 6"))[0]
    next(copy.rglob("*.webp")).write_bytes(b"damaged")
    assert is_run_again(copy)[0]

    record = json.loads(first["record.js"].partition(b" = ")[2])
    assert {"clarifier.py", "course/problems/ch04.py"} < {*record["modules"]}
    read = _moving.Path.read_bytes
    edited = lambda path: read(path) + b"#" * (path.name == "clarifier.py")  # noqa: E731
    monkeypatch.setattr(_moving.Path, "read_bytes", edited)
    assert is_run_again()[0]


def test_a_chapter_that_cannot_run_keeps_its_stills_and_fails_the_command(
    tmp_path, capfd, monkeypatch
):
    def build_as_text(chapters, scratch, site, runnable):
        page = str(_book.as_page(*chapters, site, runnable=False))
        (site / "index.html").write_text(page, encoding="utf-8")

    notebooks = write_chapter(tmp_path / "notebooks", code="1 / 0").parent
    monkeypatch.setattr(_book, "build", build_as_text)
    monkeypatch.setattr("sludgekit.classroom.export.export", partial(export, notebooks=notebooks))
    assert main(["export", str(tmp_path / "site")]) == 2
    told = r"99_small.ipynb: ZeroDivisionError.*\n.*stills only.*\n.*99_small.ipynb failed to run"
    assert re.search(told, capfd.readouterr().err)
    page = (tmp_path / "site/index.html").read_text(encoding="utf-8")
    assert "A still of an explorer" in page and "<script" not in page

    monkeypatch.setattr(_moving, "build", lambda *_, earlier: ["99_small.ipynb"])
    assert export(tmp_path / "other", notebooks).is_file(), "a program is not stopped"


def shown(page):
    """What the controls say, once it is checked against the sentence and the picture."""
    expect(page.locator(".notice")).not_to_contain_text("Loading")
    width, height = (
        int(s.get_attribute("aria-valuetext")) for s in page.get_by_role("slider").all()
    )
    blue = page.get_by_label("Blue").evaluate("select => select.selectedIndex")
    thumbs = [float(slider.input_value()) for slider in page.get_by_role("slider").all()]
    assert thumbs == pytest.approx([250 * (width - 1), 333.3 * (height - 1)], abs=1)
    expect(page.locator(".verdict span")).to_have_text(f"{width} by {height}, {blue}")
    picture = Image.open(io.BytesIO(page.locator(".explorer img").screenshot())).convert("RGB")
    assert picture.getpixel((100, 100)) == pytest.approx(
        (51 * width, 51 * height, 255 * blue), abs=2
    )
    return width, height, blue


@needs_chromium
def test_a_task_with_two_sliders_by_keyboard_mouse_and_buttons(page):
    width, height = page.get_by_role("slider").all()
    expect(page.locator("li .needs-notebook")).to_have_count(1)
    height.press("ArrowRight")
    height.press("ArrowUp")
    width.press("End")
    assert shown(page) == (3, 3, 0)
    expect(page.locator(".notice")).to_contain_text("only at the marks")
    width.click(position={"x": 12, "y": 14})
    assert shown(page) == (1, 3, 0)

    page.get_by_label("Blue").select_option("full")
    assert shown(page) == (2, 1, 1)
    expect(page.locator(".notice")).to_contain_text("also set Width to 2, and Height to 1")
    page.get_by_role("button", name="Raise Width").click()
    assert shown(page) == (3, 1, 0)
    page.get_by_label("Fails").click()
    expect(page.locator(".verdict span")).to_have_text("It <b>fails</b>.")
    page.get_by_role("button", name="Reset").click()
    assert shown(page) == (2, 1, 0)


@needs_chromium
def test_a_step_to_a_distant_mark_does_not_advise_a_reset(page):
    drop = "({explorer}) => explorer.frames = explorer.frames.filter(f => f.values != '3,1,0,0')"
    page.locator(".explorer").evaluate(drop)
    page.get_by_role("slider").first.press("ArrowRight")
    assert shown(page) == (4, 1, 0)
    expect(page.locator(".notice")).to_be_empty()


@needs_chromium
def test_the_controls_wait_for_their_picture_and_stay_if_it_never_comes(page):
    page.locator(".explorer").evaluate("box => box.explorer.frames.forEach(f => f.url += '.lost')")
    width = page.get_by_role("slider").first
    push = "s => { s.value = 1000; s.dispatchEvent(new Event('input')); return s.value }"
    assert width.evaluate(push) == "250"
    expect(page.locator(".notice")).to_contain_text("could not be loaded")
    assert (width.input_value(), width.get_attribute("aria-valuetext")) == ("250", "2")


@needs_chromium
def test_each_kind_of_exercise_is_answered_in_the_page(page):
    choose, design, discuss = page.locator(".exercise").all()
    for letter in "abcd":
        choose.get_by_label(f"{letter}:").check()
        choose.get_by_role("button").click()
        words = Exercises(4).problem(1).judge(letter).text.replace("*", "").split("$")[0]
        expect(choose.get_by_role("status")).to_contain_text(words.strip())
    slip, number = next(iter(Exercises(4).problem(4).mistakes.items()))
    for typed, reply in [
        ("809 m²", "Right"),
        (f"{number:,.1f}", slip),
        ("<i>", "one plain number"),
    ]:
        design.get_by_role("textbox").fill(typed)
        design.get_by_role("textbox").press("Enter")
        expect(design.get_by_role("status")).to_contain_text(reply)
    discuss.get_by_role("button").click()
    expect(discuss.locator("details[open]")).to_contain_text("Solution")


@needs_chromium
@pytest.mark.parametrize(("chapter", "number"), [(2, 3), (4, 2), (4, 4)])
def test_the_page_says_what_the_checker_says(page, chapter, number):
    problem = Exercises(chapter).problem(number)
    problem = replace(problem, outcome=None) if isinstance(problem, Design) else problem
    singles, pairs = problem._candidates
    draw = random.Random(1)
    slips = [x for x in [*singles.values(), *pairs.values()] if np.isfinite(x)]
    numbers = [0, problem.answer, *slips, *(x * draw.uniform(0.99, 1.01) for x in slips)]
    numbers += [problem.answer * draw.uniform(0.9, 1.1) for _ in range(200)]
    typed = [f"{x:#.{digits}g}" for x in numbers for digits in (1, 2, 3, 4, 5, 6, 10)]
    script = "([table, typed]) => typed.map(text => lookUp(table, text))"
    replies = page.evaluate(script, json.loads(json.dumps([verdicts.table(problem), typed])))
    checked = [[*verdicts._entry(problem.judge(text))] for text in typed]
    assert [both for both in zip(typed, replies, checked, strict=True) if both[1] != both[2]] == []
    assert len({html for _, html in replies}) > 20


@needs_chromium
def test_a_typed_unit_is_taken_in_any_spelling_but_never_converted(page):
    taken = {
        "kg COD/d": ["2 kg/d", "2kgCOD/day", "2 kg d⁻¹", "2 kilograms of COD a day"],
        "m³/d": ["2 m^3/day", "2 m3 d-1", "2 cubic metres per day"],
        "1/d": ["2 1/d", "2/d", "2 per day", "2 d^-1"],
        "mg N/L": ["2 mg/l", "2 g/m3", "2 ppm"],
        "°C": ["2 C", "2 degrees C"],
        "% of COD": ["2%", "2 per cent"],
        "× mean": ["2x", "2 times"],
        "µm": ["2 um", "2 microns"],
        "min": ["2 minutes"],
        "ML/d": ["2 Ml/d", "2 megalitres a day"],
    }
    refused = {
        "kg COD/d": ["2 kg N/d", "2 t/d", "2 kg/h", "2 kg", "kg/d", "2k", "1,5,0", "1e999", ""],
        "1/d": ["2 d", "2 1/h"],
        "°C": ["2 F"],
        "min": ["2 m"],
        "ML/d": ["2 mL/d", "2 ml/d"],
        "mL/g": ["2 ML/g"],
        "mg/L": ["2 Mg/L"],
        "": ["2 d"],
    }
    read = "([typed, unit]) => typed.map(text => `${readNumber(text, unit).number}`)"
    for cases, number in (taken, "2"), (refused, "NaN"):
        for unit, typed in cases.items():
            assert page.evaluate(read, [typed, unit]) == [number] * len(typed), typed
    assert page.evaluate(read, [["0.51/d"], "1/d"]) == ["0.51"]
