import doctest
import re
from collections import Counter
from pathlib import Path

import pytest

from sludgekit.literature import ledger

ROOT = Path(__file__).parent.parent
README = ROOT / "README.md"
PAGES = [README, *sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("data/**/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_resolve(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_readme_counts_are_those_of_the_ledger():
    tally = Counter(row.status for row in ledger.rows())
    assert (
        f"Of {tally.total()} rows, **{tally['match']} match, {tally['erratum']} are errata and "
        f"{tally['differs']} differ**"
    ) in " ".join(README.read_text(encoding="utf-8").split())


def test_readme_example_runs():
    result = doctest.testfile(str(README), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed
