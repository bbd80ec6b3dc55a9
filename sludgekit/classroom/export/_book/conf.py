"""Sphinx's settings for the book, which fetches nothing from any network."""

import json
import pkgutil
import re
import warnings
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

from sludgekit import __version__
from sludgekit.classroom.export._book import SIGNATURE

project = html_title = "Activated sludge design"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.githubpages"]

myst_enable_extensions = ["colon_fence", "dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_render_text_lexer = "none"
suppress_warnings = ["mystnb.unknown_mime_type"]  # the answers that a check stores, unseen
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
highlight_language = "none"
smartquotes = False

default_role = "code"
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_default_options = {"members": True, "undoc-members": True, "member-order": "bysource"}
autodoc_preserve_defaults = True
autodoc_typehints = "none"
warnings.filterwarnings("ignore", "units", FutureWarning)  # listing a name is not using it

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "navbar_persistent": [],
    "search_bar_text": "Search the book",
    "footer_content_items": ["extra-footer.html"],
    "extra_footer": f"sludgekit {__version__}",
}
html_context = {"default_mode": "light"}  # as the pictures are
html_static_path = ["static", "../../../course/explorer/numbers.js"]
templates_path = ["templates"]
html_css_files = ["book.css", "chapter.css"]
html_js_files = ["numbers.js", "book.js", "chapter.js"]
html_copy_source = html_use_index = html_domain_indices = False
html_math_renderer = "mathml"  # browsers draw it by themselves, where MathJax comes from a CDN

# A record prints its unit after a number, as in "0.8 of the depth". Here the unit stands alone.
_UNIT_WORDS = {
    r"of (.+) is ": r"The share of \1 that is ",
    r"of (.+ per )": r"In units of \1",
    "of ": "As a fraction of ",
    "× ": "As a multiple of the ",
    "with ": "With ",
    "": "In ",
}


def setup(app: Any) -> None:
    app.add_html_math_renderer("mathml", (_write_math, None), (_write_math, None))
    app.connect("html-page-context", _finish)
    app.connect("autodoc-process-signature", _hide_private)
    app.connect("autodoc-process-docstring", _document)
    app.connect("object-description-transform", _add_unit)


def _write_math(writer: Any, node: nodes.Element) -> None:
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    mathml = convert(node.astext(), display=display)
    # The converter sets "ln" as it would a letter, with no room beside it, and "/" as it would "+".
    mathml = mathml.replace("<mo>&#x0002F;<", '<mo lspace="0" rspace="0">/<')
    writer.body.append(re.sub("<mi(?=>(ln|log|exp|sin|cos)<)", '<mi class="function"', mathml))
    raise nodes.SkipNode


def _hide_private(*event: Any) -> tuple[str, None] | None:
    """Nobody builds a result from its private fields, or can look up a private default."""
    *_, signature, _ = event
    if re.search(r"[( ]_", signature or ""):
        return "", None
    return (re.sub(r"=_[\w.]+", "=...", signature), None) if signature else None


def _document(app: Any, kind: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """Keep a docstring's equations and columns as they were typed, and name a public parent."""
    paragraphs = re.sub(r"Alias for field number \d+", "", "\n".join(lines)).split("\n\n")
    for parent in thing.__mro__[1:] if kind == "class" else ():
        if parent.__name__ in pkgutil.resolve_name(name.rpartition(".")[0]).__all__:
            paragraphs.append(f"It has all the members of :py:class:`{parent.__name__}` too.")
            break
    for place, text in enumerate(paragraphs):
        if "  " in text and not text.startswith(">>>"):
            paragraphs[place] = "::\n\n" + re.sub("(?m)^", "    ", text)
    lines[:] = [*"\n\n".join(paragraphs).splitlines(), ""]


def _add_unit(app: Any, domain: str, kind: str, content: nodes.Element) -> None:
    if kind in ("attribute", "property"):
        owner, _, name = content.parent[0]["fullname"].rpartition(".")
        record = pkgutil.resolve_name(f"{content.parent[0]['module']}:{owner}")
        field = getattr(record, "__dataclass_fields__", {}).get(name)
        unit = field.metadata.get("unit") if field else getattr(record, "_derived", {}).get(name)
        if unit and not re.search(rf", {re.escape(unit)}[.;: ]", content.astext()):
            form = next(form for form in _UNIT_WORDS if re.match(form, unit))
            content += nodes.paragraph(text=re.sub(f"^{form}", _UNIT_WORDS[form], f"{unit}."))


def _finish(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    context["metatags"] = context.get("metatags", "") + SIGNATURE
    if page == "docs/glossary":  # as a script, since a page on a disk can fetch nothing else
        script = f"const GLOSSARY = {json.dumps(context['body'])};"
        (app.outdir / "glossary.js").write_text(script, encoding="utf-8")
    if page == "search":
        app.add_js_file("../glossary.js", loading_method="defer")
        app.add_js_file("search.js", loading_method="defer")
