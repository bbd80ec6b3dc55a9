"""A problem's text, a verdict or a caption as HTML, for the pages of marks and the book alike."""

import re
from functools import lru_cache
from html import escape
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element


@lru_cache(maxsize=1000)
def prose(markdown: str) -> str:
    """Markdown, with its mathematics, bold and code. Any HTML in it stays text."""
    parts = re.split(r"(?<!\\)\$(?! )(.+?)(?<![ \\])\$", markdown)
    parts[::2] = (escape(part.replace(r"\$", "$")) for part in parts[::2])
    parts[1::2] = map(_mathematics, parts[1::2])
    html = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", "".join(parts))
    return re.sub("`([^`]+)`", r"<code>\1</code>", html)


def _mathematics(latex: str) -> str:
    try:  # the library's own `convert` would let a tag in the text through
        return tostring(convert_to_element(latex), "unicode").replace("&amp;#x", "&#x")
    except Exception:  # it has an error for each way to get LaTeX wrong, and no base class
        return escape(f"${latex}$")
