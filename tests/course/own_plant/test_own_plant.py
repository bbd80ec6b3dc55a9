"""The forms for your own plant: either system of units, refusals, and the printed page."""

import re

import pytest
from scipy import constants

from sludgekit import InfeasibleError, nitrogen, sizing
from sludgekit.course import own_plant
from sludgekit.settling import Vesilind

WATER = {"cod": 550, "unbiodegradable_soluble": 0.06, "unbiodegradable_particulate": 0.13}
COMMON = WATER | {"dsvi": 150, "peak_factor": 2.5, "coldest": "50 F"}
LAWS = {
    "reactor_law": {"cost": 4e6, "size": "2 MG", "exponent": 0.76, "largest": "4 MG"},
    "clarifier_law": {"cost": 1e6, "size": "700 m2", "exponent": 0.6, "smallest": "200 m²"},
}
NITROGEN = {"tkn": 50, "ammonia": 38, "inert": 1.5, "readily_cod": 110, "alkalinity": 250}


def new(**changes):
    return own_plant.least_cost(**COMMON | {"flow": "5 MGD", "srt": 15, "clarifiers": 3} | changes)


def built(**changes):
    sizes = {"volume": "4 million gal", "area": "30,000 ft2", "srt": 15, "warmest": "77 °F"}
    air = {"aeration": {"supply": "30,000 lb/d", "nitrogen_demand": 100}}
    return own_plant.capacity(**COMMON | sizes | air | changes)


def denitrifying(**changes):
    plant = {"flow": "20 ML/d", "warmest": "22 C", "mu_max": 0.55, "reactors": 2, "clarifiers": 3}
    return own_plant.nitrogen_removal(**COMMON | NITROGEN | plant | changes)


def number(summary, label):
    return pytest.approx(float(summary.results[label].split()[0].replace(",", "")), rel=0.005)


def test_a_design_in_us_units_is_the_models():
    million_gallons, water = 1e6 * constants.gallon, sizing.Wastewater(**WATER)
    sludge = Vesilind.from_dsvi(150)
    best = sizing.least_cost(water, sludge, 5 * million_gallons, 15, 10, 2.5, clarifiers=3)
    si, us = new(), new(units="US")
    assert best.volume == number(si, "Reactor volume, in all")
    assert best.volume / million_gallons == number(us, "Reactor volume, in all")
    assert best.diameter / constants.foot == number(us, "Diameter of each clarifier")
    assert best.mass.waste_sludge / 1000 / constants.pound == number(us, "Waste sludge")
    assert 2.5 * 5e6 / (best.area / constants.foot**2) == number(us, "Overflow rate at the peak")


@pytest.mark.parametrize(
    "flow",
    [
        *("18.927 ML/d", "18.927 ml/day", "18,927 m3/day", "788.63 m3/hr", "219.06 l/s"),
        *("0.21906 m3/s", "3472.2 GPM", "5 MG/d", "5,000,000 gallons per day", "7.7361 cfs"),
    ],
)
def test_one_flow_in_any_unit_gives_one_design(flow):
    assert new(flow=flow).results == new().results


@pytest.mark.parametrize("coldest", ["10°C", "10 ºC", "10 degrees C", "10 ℃", "50 Fahrenheit"])
def test_one_temperature_in_any_spelling_gives_one_design(coldest):
    assert new(coldest=coldest).results == new().results


def test_the_rating_names_the_limit_and_the_month():
    assert built().limit.startswith("Settling, in the coldest month")
    assert built(aeration={"supply": "300 kg/h"}).limit.startswith("Aeration, in the warmest")


def test_the_nitrogen_in_solids_can_break_the_permit():
    dissolved = number(denitrifying(), "Total nitrogen out").expected
    permit = {"total_nitrogen": dissolved + 0.5}
    without, counted = denitrifying(permit=permit), denitrifying(permit=permit, effluent_solids=15)
    assert "total nitrogen is met" in without.limit and "effluent_solids" in str(without.cautions)
    assert "is NOT met" in counted.limit and "effluent_solids" not in str(counted.cautions)
    added = number(counted, "Total nitrogen out").expected - dissolved
    assert 15 * 0.09 < added < 15 * 0.10  # with no ISS in the feed, the sludge is nearly all VSS


def test_the_nitrogen_form_designs_for_winter_and_judges_the_permit():
    feed = nitrogen.Feed(sizing.Wastewater(**WATER), **NITROGEN)
    summary = denitrifying(permit={"total_nitrogen": 10, "ammonia": 1})
    assert nitrogen.balanced_srt(feed, 10, 0.55) == number(summary, "Sludge age")
    assert "total nitrogen is met" in summary.limit and "ammonia is NOT met" in summary.limit
    assert "wash out" in denitrifying(srt=8, anoxic_fraction=0.4).limit
    assert "recycle limits" in denitrifying(recycle=2).limit


@pytest.mark.parametrize("form", [new, built, denitrifying])
def test_a_page_in_us_units_has_no_si_answer(form):
    summary = form(units="US", coldest="34 F", srt=2)
    assert summary.cautions
    assert not re.search("m³|m²|kg|°C|ML/d", repr(summary) + summary.caption)


@pytest.mark.parametrize(
    ("form", "change", "sentence"),
    [
        (new, {"flow": "-5 gpm"}, "flow must be a positive number, not -5 gpm"),
        (new, {"flow": 20}, "flow must be a number with its unit"),
        (new, {"flow": "1,5,0 MGD"}, "flow must be a number with its unit"),
        (new, {"flow": "5 MG"}, "flow must be a number with its unit"),
        (new, {"flow": None}, "flow is missing"),
        (new, {"coldest": "130 F"}, "coldest must be from 32 to 113 °F, not 130 °F"),
        (new, {"flux_ratng": 0.7}, "flux_ratng is not used here: is it flux_rating?"),
        (new, {"flow": None, "Flow": "5 MGD"}, "Flow is not used here: is it flow?"),
        (new, {"warmest": "20 C"}, "warmest is not used here"),
        (built, {"aeration": 4500}, "aeration must be a dictionary of supply, "),
        (new, {"dsvi": None, "v0": "6 m/h", "n": "440 L/g"}, "n must be at most the limit of 50 "),
        (new, {"ssvi": 100}, "the sludge needs one of"),
        (new, {"reactor_law": LAWS["reactor_law"]}, "clarifier_law.cost is missing"),
        (
            new,
            LAWS | {"reactor_law": LAWS["reactor_law"] | {"smallest": "5 MG"}},
            "reactor_law.largest must be above smallest (5 million gal), not 4 million gal",
        ),
        (built, {"coldest": "80 F"}, "coldest must be at most the warmest of 77 °F, not 80 °F"),
        (built, {"aeration": {"supply": "1 kg/d", "peak_factor": 0}}, "aeration.peak_factor must"),
        (denitrifying, {"tkn": 30}, "ammonia plus inert must be at most the tkn of 30 mg N/L"),
    ],
)
def test_a_refusal_is_in_the_units_that_were_typed(form, change, sentence):
    with pytest.raises(ValueError, match="^" + re.escape(sentence)):
        form(**change)


def test_the_air_is_blamed_in_its_own_unit():
    with pytest.raises(InfeasibleError, match="supply of 10 lb O₂/d is too small"):
        built(aeration={"supply": "10 lb/d"})


def test_improbable_values_are_on_the_page():
    assert new(dsvi=15).cautions[0] == "The DSVI is 15 mL/g, outside the usual 30 to 400 mL/g."
    assert "coldest month is 41 °C" in new(coldest="41 C").cautions[0]
    assert "coldest month is 41.1 °C" in new(coldest="106 F").cautions[0]
    young, cold, *_ = built(srt=2, coldest="12 C").cautions
    assert young.startswith("The sludge age is 2 d")
    assert cold.startswith("In the coldest month") and "may not nitrify" in cold
    assert "check the area's unit" in built(area="30,000 m2").cautions[-1]
    assert not new().cautions and not built().cautions


def test_saving_replaces_only_an_earlier_summary(tmp_path):
    ours, theirs = tmp_path / "ours.html", tmp_path / "theirs.html"
    theirs.write_text("<p>mine</p>", encoding="utf-8")
    new(title="First").save(ours)
    new(title="Second").save(ours)
    assert "Second" in ours.read_text(encoding="utf-8")
    with pytest.raises(ValueError, match="not a design summary"):
        new().save(theirs)
    assert theirs.read_text(encoding="utf-8") == "<p>mine</p>"
    with pytest.raises(ValueError, match="cannot be written"):
        new().save(tmp_path / "absent" / "ours.html")


def test_the_summary_prints_on_one_page_and_a_title_stays_text(chromium, tmp_path):
    title = "Cost $5 vs $6 <b>x</b>"
    odd = {"srt": 70, "mu_max": 1.2, "anoxic_fraction": 0.7, "recycle": 14, "alkalinity": 20}
    crowded = denitrifying(title=title, notes="Long notes. " * 40, units="US", **LAWS, **odd)
    for summary in (new(title=title), crowded):
        summary.save(tmp_path / "summary.html")
        page = chromium.new_page()
        page.set_content((tmp_path / "summary.html").read_text(encoding="utf-8"))
        assert page.locator("h2").inner_text() == title
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
        page.close()
