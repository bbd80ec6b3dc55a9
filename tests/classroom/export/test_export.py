"""The book, built once over an earlier export, and the rules for writing into a folder."""

import json
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
from bs4 import BeautifulSoup, SoupStrainer
from nbformat import v4
from playwright.sync_api import expect

from sludgekit._aliases import MOVED
from sludgekit._files import NOTEBOOKS
from sludgekit.classroom import export
from sludgekit.classroom.export import _book
from sludgekit.cli import main
from sludgekit.course import Exercises
from sludgekit.course.exercises import chapters
from tests.support import browser

CHAPTERS = sorted(NOTEBOOKS.glob("*.ipynb"))
CUT_OFF = """[...document.querySelectorAll(".table-frame, math[display=block], .cell_input pre")]
    .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.textContent)"""
RELEASED_PAGE = '<!doctype html><meta name="generator" content="sludgekit"><p>Released.'


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a book")
    for name in ("index.html", "04_clarifier_flux.html"):
        (folder / name).write_text(RELEASED_PAGE, encoding="utf-8")
    command = [sys.executable, "-m", "sludgekit", "export", folder, "--stills"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert run.stderr.splitlines()[1:] == [], "Sphinx has warnings"
    return folder


@cache
def article(page):
    text = page.read_text(encoding="utf-8")
    return BeautifulSoup(text, "html.parser", parse_only=SoupStrainer("article"))


def chapter_page(book, path):
    return article(book / f"{path.stem}.html")


def test_the_released_pages_are_replaced_under_their_names(book):
    contents = {link["href"] for link in article(book / "index.html").select("a")}
    assert {f"{path.stem}.html" for path in CHAPTERS} < contents
    assert "Released." not in (book / "04_clarifier_flux.html").read_text(encoding="utf-8")


def test_every_picture_is_on_its_page_with_its_own_words(book):
    for path in CHAPTERS:
        cells = nbformat.read(path, 4).cells
        kept = [cell for cell in cells if "notebook-only" not in cell.metadata.get("tags", [])]
        outputs = [output for cell in kept for output in cell.get("outputs", [])]
        stored = sum("image/png" in output.get("data", {}) for output in outputs)
        words = [picture["alt"] for picture in chapter_page(book, path).select("img")]
        assert len(set(words)) == len(words) == stored > 0, path.name
        assert min(map(len, words)) > 20, path.name


def test_every_link_and_anchor_resolves_and_nothing_comes_from_elsewhere(book):
    pages = {page: page.read_text(encoding="utf-8") for page in book.rglob("*.html")}
    for page, text in pages.items():
        for tag, address in set(re.findall(r'<(\w+)[^<>]* (?:href|src)="([^"]*)"', text)):
            url = urlsplit(address)
            if url.scheme or url.netloc:
                assert tag == "a", (page, address)
                continue
            target = (page.parent / unquote(url.path)).resolve() if url.path else page
            assert target.is_file(), (page, address)
            if url.fragment:
                assert f'id="{unquote(url.fragment)}"' in pages[target], (page, address)


def test_every_equation_is_converted(book):
    assert article(book / "04_clarifier_flux.html").select("mfrac")
    for page in [*book.glob("[0-9]*.html"), *book.glob("docs/models/*.html")]:
        prose = "".join(
            text
            for text in article(page).find_all(string=True)
            if not text.find_parent(["pre", "code"])
        )
        assert not re.findall(r".{0,30}(?:\$\D|\\[a-zA-Z]+).{0,30}", prose), page.name


def test_each_exercise_has_its_hint_and_solution_and_asks_for_no_typing(book):
    for path in CHAPTERS:
        page, number = chapter_page(book, path), int(path.name[:2])
        assert not re.search(r"exercises\.(hint|solution|summary)|No answer yet", page.text)
        assert "import" in page.select_one("details.hide").text
        if number in chapters():
            assert "Exercises(" not in page.text and "between the quotes" not in page.text
            labels = [label.text for label in page.select(".exercise details > summary")]
            assert labels == ["Hint", "Solution"] * len(Exercises(number))


def test_figures_are_numbered_and_each_notebook_can_be_downloaded(book):
    for path in CHAPTERS:
        page = chapter_page(book, path)
        labels = [bold.text for bold in page.select("b, strong")]
        numbers = re.findall(r"Figure (\d+)\.(\d+)\.", "\n".join(labels))
        expected = [(int(path.name[:2]), n + 1) for n in range(len(page.select("img")))]
        assert [(int(chapter), int(n)) for chapter, n in numbers] == expected
        assert (book / page.select_one("a[download]")["href"]).read_bytes() == path.read_bytes()


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_page_asks_for_no_kernel_and_has_no_code_between_task_and_picture(book, path):
    page = chapter_page(book, path)
    prose = " ".join(each.text for each in page.select("p, li, td"))
    needs = r"(?i:\brun\b[^.]{0,25}\bcells?\b|cell below|type over)|Upload|Shift\+Enter|▸|<!--"
    assert not re.findall(rf".{{0,40}}(?:{needs}).{{0,40}}", prose)
    for explorer in page.select(".explorer"):
        cell = explorer.find_parent(class_="cell")
        assert not cell.select(".cell_input")
        assert "cell" not in cell.find_previous_sibling().get("class", [])


def test_the_front_page_has_a_picture_and_each_chapters_question_in_its_part(book):
    page = article(book / "index.html")
    assert len(page.img["alt"]) > 20
    for path, entry in zip(CHAPTERS, page.select(".chapters li"), strict=True):
        chapter = chapter_page(book, path)
        question = chapter.find("strong", string="The question.").parent.text
        assert entry.text == chapter.h1.text[:-1] + question.removeprefix("The question.")
    parts = [each.find_parent("section").h2.text[:-1] for each in page.select(".chapters")]
    whole = BeautifulSoup((book / "index.html").read_text(encoding="utf-8"), "html.parser")
    assert [each.text for each in whole.select("nav .caption-text")] == [*parts, "Reference"]


def test_every_citation_leads_to_the_bibliography(book):
    assert chapter_page(book, CHAPTERS[4]).select('a[href$="bibliography.html#heydweiller-1974"]')
    citation = r"[A-Z]\w+(?:'s| et al\.| colleagues)?,?\s\(?(?:19|20)\d\d\)"
    for page in [*book.glob("[0-9]*.html"), *book.glob("docs/models/*.html")]:
        for text in article(page).select("section > p, li > p"):
            for words in text.find_all(string=True, recursive=False):
                assert not re.findall(citation, words), page.name


def test_the_reference_has_equations_as_typed_and_units(book):
    tank = article(book / "api/sludgekit.cstr.html")
    assert any("μ(S) = 1/θ_c + k_d        X =" in block.text for block in tank.select("pre"))
    for name, words in {
        "clarifier.LimitingFlux.flux": "In g/m²/d.",
        "clarifier.Separation.load_ratio": "As a fraction of the thickening capacity.",
        "tower.SteadyState.total_volume": "In m³.",
        "nitrogen.Design.recycle": "As a multiple of the feed flow.",
        "bsm1.Fractionation.ammonia": "The share of TKN that is SNH.",
    }.items():
        page = article(book / f"api/sludgekit.{name.split('.')[0]}.html")
        assert words in page.find(id=f"sludgekit.{name}").parent.dd.text
    assert (
        "In 1/d."
        not in tank.find(id="sludgekit.cstr.SteadyState.food_to_microorganism").parent.text
    )
    assert "1.029" in article(book / "api/sludgekit.sizing.html").select("dl.data pre")[2].text
    assert "KG = 1000" in article(book / "api/sludgekit.units.html").text
    assert article(book / "docs/models/clarifier.html").select("math")


def test_the_reference_describes_a_name_once_and_no_module_by_its_old_name(book):
    assert not [name for name in MOVED if (book / f"api/{name}.html").exists()]
    pages = [page.read_text(encoding="utf-8") for page in book.glob("api/*.html")]
    assert len(re.findall(r'id="sludgekit[\w.]*\.Slider"', "".join(pages))) == 1
    fitting = article(book / "api/sludgekit.fitting.html")
    assert len(fitting.select('dt[id$=".aicc"]')) == 1
    assert (
        "all the members of Fit too" in fitting.find(id="sludgekit.fitting.TracerFit").parent.text
    )


def test_the_reference_shows_nothing_private(book):
    for page in book.glob("api/*.html"):
        assert "Alias for field" not in article(page).text, page.name
        assert not [
            each.text for each in article(page).select("dt") if re.search(r"\b_", each.text)
        ]


@pytest.mark.skipif(browser.CHROMIUM is None, reason="needs `chromium` on the PATH")
def test_search_puts_the_teaching_chapter_first(book):
    glossary = article(book / "docs/glossary.html")
    expected = {
        name.text: entry.select("a")[-1]["href"].removeprefix("../")
        for entry in glossary.select("section section p")
        for name in entry.select("strong, em")
    }
    assert len(expected) == len(glossary.select("section section p :is(strong, em)")) > 200
    expected |= dict.fromkeys(["sludge age", "F/M", "mcrt", "What is the sludge age?"], "02_")
    expected |= {"food-to-microorganism ratios": "02_", "Kjeldahl": "17_", "Takacs": "13_"}
    expected |= {"BOD5": "01_", "washout_srt": "api/sludgekit.cstr.html"}
    first = """query => {
        const [page, , anchor] = Search._performSearch(...Search._parseQuery(query)).at(-1);
        return `${page}.html${anchor}`;
    }"""
    with browser.chromium() as chromium:
        page = chromium.new_page(offline=True)
        page.goto(f"{(book / 'search.html').as_uri()}?q=MCRT")
        expect(page.locator("ul.search li").first).to_contain_text("how long the microbes stay")
        found = page.evaluate(f"queries => queries.map({first})", list(expected))
        for (query, start), address in zip(expected.items(), found, strict=True):
            assert address.startswith(start), query
        page.locator("ul.search a").first.click()
        expect(page.locator("h1", has_text="2. The stirred tank").last).to_be_visible()
        expect(page.locator(":target")).to_contain_text("sludge age")


@pytest.mark.skipif(browser.CHROMIUM is None, reason="needs `chromium` on the PATH")
def test_pages_fit_a_phone_and_a_laptop_with_no_network(book):
    with browser.chromium() as chromium:
        page = chromium.new_page(viewport={"width": 390, "height": 800}, offline=True)
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        reference = ["docs/models/sizing.html", "api/sludgekit.bsm1.html"]
        for name in ["index.html", *reference, *(f"{path.stem}.html" for path in CHAPTERS)]:
            before = len(asked)
            page.goto((book / name).as_uri())
            page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = 1)")
            assert page.evaluate("document.documentElement.scrollWidth") <= 390, name
            loaded = {url2pathname(urlsplit(url).path) for url in asked[before:] if "file:" in url}
            assert sum(map(os.path.getsize, loaded)) < 1_600_000, name  # with room for its record
            page.set_viewport_size({"width": 1280, "height": 800})
            assert page.evaluate(CUT_OFF) == [], name
            page.set_viewport_size({"width": 390, "height": 800})

        page.goto((book / "08_bod_decay.html").as_uri())
        expect(page.locator("th", has_text="Kd As").first.locator("sub")).to_have_text(["d", "s"])
        expect(page.locator(".sentences td").nth(1)).to_have_attribute("data-column", "meaning:")
        page.goto((book / "03_oxygen_and_solids_limits.html").as_uri())
        upper, lower = page.locator(".equations").first.locator("math").all()
        assert (
            upper.bounding_box()["y"] + upper.bounding_box()["height"] <= lower.bounding_box()["y"]
        )

        page.locator(".primary-toggle:visible").click()
        page.get_by_role("link", name="4. Clarifier flux").first.click()
        solution = page.locator(".exercise details", has_text="Solution").first
        expect(solution.locator("p").first).to_be_hidden()
        solution.locator("summary").click()
        expect(solution.locator("p").first).to_be_visible()

        page.locator(".search-button__button:visible").click()
        page.locator("input[type=search]:visible").fill("blanket")
        page.keyboard.press("Enter")
        expect(page.locator("ul.search a", has_text="4. Clarifier flux").first).to_be_visible()
        assert [url for url in asked if not url.startswith(("file:", "data:"))] == []


def test_a_picture_prefers_its_stored_words_and_they_stay_text(tmp_path):
    def shown(data, **metadata):
        return v4.new_output("display_data", data, metadata={"image/png": metadata})

    picture = {"image/png": "AAAA"}
    outputs = [
        shown(picture),
        shown({"text/markdown": r"**Less** $\mu$ than <b>"}),
        shown(picture | {"text/plain": "Explorer. Old."}, alt='"1 < 2"', settings="Feed: <i>"),
    ]
    nbformat.write(v4.new_notebook(cells=[v4.new_code_cell(outputs=outputs)]), tmp_path / "a.ipynb")
    cell, _ = _book.as_page(tmp_path / "a.ipynb", tmp_path, runnable=False).cells
    page = BeautifulSoup("".join(o.data.get("text/html", "") for o in cell.outputs), "html.parser")
    assert [image["alt"] for image in page.select("img")] == ["Less μ than <b>", '"1 < 2"']
    assert "Feed: <i>" in page.text


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Export to tmp_path/out a site of these few files, in place of the one that Sphinx builds."""

    def run(files):
        def build(chapters, scratch, site, runnable):
            for name, text in files.items():
                (site / name).parent.mkdir(parents=True, exist_ok=True)
                (site / name).write_text(text, encoding="utf-8")

        monkeypatch.setattr(_book, "build", build)
        return export.export(tmp_path / "out", stills=True).parent

    return run


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name[0] != ".")
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in files}


def test_an_update_removes_only_what_it_wrote_and_no_one_has_changed(publish):
    out = publish({"a.js": "1", "old/deep/b.js": "1", "edited.css": "1", "_static/c.js": "1"})
    theirs = {"edited.css": "mine", "_static/logo.svg": "mine", "copy.html": RELEASED_PAGE}
    for name, text in theirs.items():
        (out / name).write_text(text, encoding="utf-8")
    publish({"a.js": "2"})
    assert contents(out) == {"a.js": "2"} | theirs
    assert not (out / "old").exists()


@pytest.mark.parametrize(
    "name", ["index.html", "search.html", "_static/a.js", "_static", "z.js/x", export._site._RECORD]
)
def test_a_file_of_someone_else_stops_the_export_before_it_writes(publish, tmp_path, name):
    theirs = tmp_path / "out" / name
    theirs.parent.mkdir(parents=True)
    theirs.write_text("mine", encoding="utf-8")
    with pytest.raises(ValueError, match="another folder"):
        publish(dict.fromkeys(["index.html", "search.html", "_static/a.js", "z.js"], "ours"))
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [theirs]
    assert theirs.read_text(encoding="utf-8") == "mine"


def test_an_export_that_was_cut_short_can_be_run_again(publish, monkeypatch):
    write = export._site.write_whole

    def fill_the_disk(path, content, **options):
        if path.name == "b.js":
            raise OSError("full")
        write(path, content, **options)

    publish({"a.js": "1", "b.js": "1"})
    with monkeypatch.context() as patch, pytest.raises(OSError, match="full"):
        patch.setattr(export._site, "write_whole", fill_the_disk)
        publish({"a.js": "2", "b.js": "2"})
    assert contents(publish({"a.js": "3", "b.js": "3"})) == {"a.js": "3", "b.js": "3"}


def test_a_record_removes_nothing_outside_its_folder(publish, tmp_path):
    out = publish({"a.js": "1"})
    shutil.copy(out / "a.js", tmp_path / "a.js")
    ((_, digest),) = json.loads((out / export._site._RECORD).read_bytes())["exported"]
    (out / export._site._RECORD).write_bytes(
        json.dumps({"exported": [["../a.js", digest]]}).encode()
    )
    publish({"b.js": "1"})
    assert (tmp_path / "a.js").exists()


@pytest.mark.parametrize("half", [["--lite"], ["--pyodide", "somewhere"]])
def test_lite_and_pyodide_go_together(tmp_path, capsys, half):
    assert main(["export", str(tmp_path / "out"), *half]) == 2
    assert "go together" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_link_to_an_example_file_downloads_it(book):
    link = article(book / "docs/own-problems.html").select_one('a[download][href$="_problems.py"]')
    original = NOTEBOOKS.parent / "docs/lab4_problems.py"
    assert (book / "docs" / link["href"]).read_bytes() == original.read_bytes()


def test_the_markers_guide_is_not_published(book):
    assert (book / "docs/teaching.html").exists()
    assert not list(book.rglob("project.*"))
