import json
import re

import nbformat
import pytest
from nbformat import v4

from sludgekit._files import NOTEBOOKS
from sludgekit.classroom.export import export


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = export(tmp_path_factory.mktemp("pages")).parent
    return {page.name: page.read_text(encoding="utf-8") for page in folder.iterdir()}


def test_every_figure_is_on_its_page(pages):
    for path in NOTEBOOKS.glob("*.ipynb"):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        stored = sum("image/png" in o.get("data", {}) for c in cells for o in c.get("outputs", []))
        assert pages[f"{path.stem}.html"].count("<img") == stored > 0
        assert f'href="{path.stem}.html"' in pages["index.html"]


def test_links_resolve_and_nothing_is_fetched(pages):
    for text in pages.values():
        assert set(re.findall(r'href="(?!https?:)([^"#]+)', text)) <= set(pages)
        assert not re.search(r'<script|<link|src="(?!data:)', text)


def test_every_equation_is_converted(pages):
    assert "<mfrac>" in pages["04_clarifier_flux.html"]
    for name, text in pages.items():
        prose = re.sub(r"<pre>.*?</pre>|<code>.*?</code>", "", text, flags=re.DOTALL)
        assert not re.findall(r".{0,30}(?:\$|\\[a-zA-Z]+).{0,30}", prose), name


def test_text_stays_text(tmp_path):
    cell = v4.new_code_cell("print('<b>')", outputs=[v4.new_output("stream", text="<b>")])
    notebook = v4.new_notebook(cells=[v4.new_markdown_cell("# 1 < 2"), cell])
    nbformat.write(notebook, tmp_path / "01.ipynb")
    page = export(tmp_path, tmp_path).with_name("01.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "<title>1 &lt; 2" in page


def test_a_page_of_someone_else_is_not_overwritten(tmp_path):
    export(tmp_path)
    export(tmp_path)
    (tmp_path / "index.html").write_text("mine", encoding="utf-8")
    with pytest.raises(ValueError, match="another folder"):
        export(tmp_path)
    assert (tmp_path / "index.html").read_text(encoding="utf-8") == "mine"
