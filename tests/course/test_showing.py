"""Tables as a notebook shows them."""

from sludgekit.course import compare, table


def test_table_rounds_as_an_engineer_would():
    data = {"case": ["a", "b"], "V": [23_922.4, None], "r": [-0.001, 0.456], "N": [1, 1200]}
    shown = table(data, decimals={"r": 2})
    assert shown.loc["a"].tolist() == ["23,900", "0.00", "1"]
    assert shown.loc["b"].tolist() == ["–", "0.46", "1,200"]


def test_a_footnote_begins_with_its_mark():
    shown = compare("pan-table-7")
    assert "\n† Erratum: " in shown.text and "<small>† Erratum: " in shown.html
