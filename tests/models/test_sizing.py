import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

from sludgekit import clarifier, sizing
from sludgekit._core.checks import InfeasibleError
from sludgekit.literature import ekama, ledger
from sludgekit.settling import PowerLaw, Vesilind
from sludgekit.units import HOUR, KG

pytestmark = pytest.mark.filterwarnings("ignore::sludgekit.sizing.CostRangeWarning")

RAW = ekama.RAW
REMOVAL = sizing.PhosphorusRemoval(0.25, uptake=0.8)

waters = st.builds(
    sizing.Wastewater, st.floats(150, 1500), st.floats(0, 0.3), st.floats(0, 0.3), st.floats(0, 100)
)
removals = st.builds(
    sizing.PhosphorusRemoval, st.floats(0, 1), st.floats(0, 1), st.floats(0.025, 0.38)
)
sludges = st.floats(40, 300).map(Vesilind.from_dsvi)
ages = st.floats(3, 40)
temperatures = st.floats(5, 35)


def cheapest(dsvi=120, **changes):
    brief = {"water": RAW, "flow": 15_000, "srt": 20, "temperature": 14, "peak_factor": 2.25}
    return sizing.least_cost(**{"sludge": Vesilind.from_dsvi(dsvi)} | brief | changes)


def rated(dsvi=100, **changes):
    return sizing.capacity(**{"sludge": Vesilind.from_dsvi(dsvi)} | ekama.PLANT | changes)


def test_ekamas_solved_problems():
    assert max(abs(row.gap) for row in ledger.rows("ekama-slide-4", "ekama-slide-15")) < 0.0005


@given(waters, removals, ages, temperatures)
def test_cod_leaves_as_effluent_sludge_or_oxygen(water, removal, srt, temperature):
    mass = sizing.sludge_mass(water, 1000, srt, temperature, phosphorus=removal)
    effluent = 1000 * water.cod * water.unbiodegradable_soluble
    assert effluent + 1.48 * mass.vss / srt + mass.oxygen_demand == pytest.approx(1000 * water.cod)


def test_the_masses_are_where_the_daily_balances_settle():
    decay = 0.24 * 1.029**-6

    def change(_, masses):
        active, _, _ = masses
        gains = [0.45 * 585 - decay * active, 0.2 * decay * active, 112.5 / 1.48]
        return gains - masses / 20

    settled = solve_ivp(change, (0, 500), np.zeros(3), rtol=1e-9).y[:, -1]
    mass = sizing.sludge_mass(RAW, 1, 20, 14)
    assert [mass.active, mass.endogenous, mass.inert] == pytest.approx(settled)


@given(waters, removals, ages, temperatures)
def test_accumulators_that_get_nothing_leave_slide_4(water, removal, srt, temperature):
    mass = sizing.sludge_mass(water, 1, srt, temperature, phosphorus=replace(removal, uptake=0))
    decay = 0.24 * 1.029 ** (temperature - 20)
    soluble, particulate = water.unbiodegradable_soluble, water.unbiodegradable_particulate
    grown = 0.45 * srt / (1 + decay * srt) * (1 + 0.2 * decay * srt + 0.15)
    kept = (particulate / 1.48 + water.iss / water.cod) * srt
    assert mass.tss / water.cod == pytest.approx((1 - soluble - particulate) * grown + kept)
    assert mass.accumulators == 0


def test_phosphorus_removal_makes_more_sludge_of_lower_volatile_fraction():
    srt = np.linspace(3, 30, 10)
    without = sizing.sludge_mass(RAW, 1, srt, 14)
    removing = sizing.sludge_mass(RAW, 1, srt, 14, phosphorus=REMOVAL)
    assert (removing.vss > without.vss).all()
    assert (removing.volatile_fraction < without.volatile_fraction).all()
    assert cheapest(phosphorus=REMOVAL).volume > cheapest().volume
    assert rated(phosphorus=REMOVAL).flow < rated().flow


def test_organisms_that_do_not_decay_leave_no_residue():
    immortal = replace(sizing.HETEROTROPHS, decay=0)
    mass = sizing.sludge_mass(RAW, 1, 10, 14, heterotrophs=immortal)
    assert (mass.active, mass.endogenous) == pytest.approx((0.45 * 585 * 10, 0))


def test_clarifier_area_in_the_units_of_slide_6():
    area = sizing.clarifier_area(Vesilind(7.97 / HOUR, 0.343 / KG), 4 * KG, 15_000, 2.25)
    assert area == pytest.approx(1000 * 2.25 * 15 / 24 / (0.8 * 7.97 * math.exp(-0.343 * 4)))


def test_default_laws_are_ekamas():
    assert sizing.REACTOR_COST.price(10_000, units=2) == pytest.approx(2 * 770 * 5**0.761)
    assert sizing.CLARIFIER_COST.price(math.pi * 15**2) == pytest.approx(30 * 30**1.22)


@given(waters, sludges, ages, st.integers(1, 6), st.floats(0.4, 1.2), st.floats(0.4, 1.2))
def test_closed_form_is_the_least_cost_that_a_search_finds(water, sludge, srt, units, p, q):
    best = cheapest(
        water=water,
        sludge=sludge,
        srt=srt,
        reactors=units,
        clarifiers=7 - units,
        reactor_law=sizing.CostLaw(5000, 10_000, p),
        clarifier_law=sizing.CostLaw(2000, 1000, q),
    )
    bounds = 0.7 * best.concentration, 2 * best.concentration
    search = minimize_scalar(lambda x: best.at(x).total_cost, bounds=bounds)
    assert best.concentration == pytest.approx(search.x, rel=1e-5)


@pytest.mark.parametrize(
    ("change", "concentration_rises"),
    [
        pytest.param({"dsvi": 200}, False, id="slide 9, poorer settling"),
        pytest.param({"peak_factor": 3}, False, id="slide 10, higher peak"),
        pytest.param({"srt": 30}, True, id="slide 11, older sludge"),
        pytest.param({"water": replace(RAW, cod=1000)}, True, id="slide 11, stronger feed"),
    ],
)
def test_each_burden_raises_the_cost(change, concentration_rises):
    base, changed = cheapest(), cheapest(**change)
    assert changed.total_cost > base.total_cost
    assert (changed.concentration > base.concentration) == concentration_rises


@pytest.mark.parametrize("change", [{"srt": 8}, {"water": replace(RAW, cod=400)}])
def test_slide_12_is_right_on_concentration_and_wrong_on_cost(change):
    base, changed = cheapest(), cheapest(**change)
    assert changed.concentration < base.concentration
    assert changed.total_cost < base.total_cost


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({}, "clarifier of 1,810 m² is above"),
        ({"clarifiers": 4, "flow": 30_000}, "reactor .* above.*more reactors"),
        ({"clarifiers": 12, "reactors": 2}, "clarifier .* below"),
    ],
)
def test_a_unit_outside_its_cost_law_warns(change, message):
    with pytest.warns(sizing.CostRangeWarning, match=message) as caught:
        design = cheapest(**change)
    assert design.cautions == (str(caught[0].message),)
    assert caught[0].filename == __file__


def test_units_inside_their_cost_laws_do_not_warn():
    with warnings.catch_warnings(action="error"):
        assert cheapest(clarifiers=2).cautions == ()


@given(waters, sludges, removals, ages, temperatures, st.floats(1, 4), st.floats(0.5, 1))
def test_a_design_is_rated_at_its_own_flow(water, sludge, removal, srt, temperature, peak, rating):
    shared = {"water": water, "sludge": sludge, "srt": srt, "temperature": temperature}
    shared |= {"peak_factor": peak, "flux_rating": rating, "phosphorus": removal}
    design = sizing.least_cost(flow=9000, **shared).at(4000)
    plant = sizing.capacity(volume=design.volume, area=design.area, **shared)
    assert (plant.flow, plant.concentration) == pytest.approx((9000, 4000))


def test_slide_22_within_two_per_cent():
    chart_flow, flow, chart_solids, solids = ekama.slide_22().to_numpy().T
    assert flow == pytest.approx(chart_flow, rel=0.02)
    assert solids == pytest.approx(chart_solids, rel=0.01)


@pytest.mark.parametrize(
    ("change", "concentration_rises"),
    [
        ({"dsvi": 150}, False),
        ({"srt": 30}, True),
        ({"water": replace(RAW, cod=900)}, True),
        ({"water": replace(RAW, unbiodegradable_particulate=0.25)}, True),
    ],
)
def test_slide_23_holds_for_capacity_but_not_for_concentration(change, concentration_rises):
    base, changed = rated(), rated(**change)
    assert changed.flow < base.flow
    assert (changed.concentration > base.concentration) == concentration_rises


@pytest.mark.parametrize("dsvi", [50, 100, 200, 250])
def test_capacity_is_where_the_state_point_fails_at_any_return_flow(dsvi):
    plant = rated(dsvi, flux_rating=1)

    def state(share):
        return clarifier.state_point(
            Vesilind.from_dsvi(dsvi),
            flow=share * 2.25 * plant.flow,
            return_flow=10 * plant.flow,
            area=2400,
            mlss=share * plant.concentration,
        ).state

    assert (state(0.99), state(1.01)) == ("underloaded", "overloaded")


def test_aeration_binds_when_the_supply_is_short():
    aeration = sizing.Aeration([6000 * KG, 20_000 * KG], nitrogen_demand=100, peak_factor=1.3)
    plant = rated(aeration=aeration)
    assert plant.limit.tolist() == ["aeration", "settling"]
    assert plant.flow[1] == rated().flow == plant.settling_limit[0]
    mass = sizing.sludge_mass(RAW, plant.flow[0], 20, 14)
    assert 1.3 * (mass.oxygen_demand + 100 * plant.flow[0]) == pytest.approx(6000 * KG)
    assert plant.concentration[0] == pytest.approx(mass.tss / 11_400)


def test_arrays_broadcast_and_agree_with_single_calls():
    srt, temperature = np.array([[10], [25]]), [12, 18, 24]
    for call in rated, cheapest:
        grid = call(srt=srt, temperature=temperature).concentration
        single = call(srt=25, temperature=18).concentration
        assert grid.shape == (2, 3)
        assert type(single) is float
        assert grid[1, 1] == pytest.approx(single)


def test_water_cannot_stay_longer_than_the_sludge():
    with pytest.raises(InfeasibleError, match="longer than the sludge age"):
        rated(area=2)
    with pytest.raises(InfeasibleError, match="longer than the sludge age"):
        cheapest().at(4.5)  # kg/m³, given where g/m³ is wanted


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: sizing.Wastewater(750, 0.6, 0.5), "add up to less than 1"),
        (lambda: sizing.Wastewater(750, 7, 15), "unbiodegradable_soluble"),
        (lambda: sizing.Wastewater(math.nan, 0.1, 0.1), "cod"),
        (lambda: sizing.Wastewater(750, 0.1, 0.1, iss=-1), "iss"),
        (lambda: sizing.PhosphorusRemoval(0.25, uptake=83.2), "uptake"),
        (lambda: sizing.PhosphorusRemoval(0.25, 0.8, 0.5), "phosphorus_content"),
        (lambda: sizing.Organisms(0.7, 0.24, 0.2), "growth_yield"),
        (lambda: sizing.CostLaw(1, 1, 0), "exponent"),
        (lambda: sizing.CostLaw(1, 1, 0.7, smallest=5, largest=2), "largest"),
        (lambda: sizing.Aeration(0), "supply"),
        (lambda: sizing.Aeration(1, peak_factor=0.5), "peak_factor"),
        (lambda: cheapest(flow=-1), "flow"),
        (lambda: cheapest(clarifiers=1.5), "clarifiers"),
        (lambda: cheapest(reactors=0), "reactors"),
        (lambda: cheapest().at(0), "concentration"),
        (lambda: rated(volume=0), "volume"),
        (lambda: rated(area=[100, -1]), "area"),
        (lambda: rated(srt=0), "srt"),
        (lambda: rated(temperature=287), "temperature"),
        (lambda: rated(peak_factor=0.8), "peak_factor"),
        (lambda: rated(flux_rating=80), "flux_rating"),
        (lambda: rated(sludge=PowerLaw(1e8, -2)), "Vesilind"),
    ],
)
def test_impossible_input_is_named(call, name):
    with pytest.raises(ValueError, match=name):
        call()


@pytest.mark.parametrize(
    ("change", "blamed"),
    [
        (
            {"aeration": sizing.Aeration(4_500)},
            "the aeration's supply of 4,500 g O₂/d is too small",
        ),
        ({"aeration": sizing.Aeration(8e6), "area": 2}, "the area of 2 m² is too small:"),
        ({"aeration": sizing.Aeration(8e6), "volume": 11.4e6}, "the volume of 11,400,000 m³ is"),
        ({"aeration": sizing.Aeration(450), "srt": 2, "temperature": 41}, "the aeration's supply"),
        ({"area": 2}, "the area of 2 m² is too small, or the volume"),
        ({"aeration": sizing.Aeration(8e6, 100 * KG)}, "the oxygen for nitrogen is 100,000 g/m³"),
        ({"aeration": sizing.Aeration(8e6, 100, 125)}, "the peak factor for oxygen is 125"),
        ({"water": replace(RAW, cod=750 * KG)}, "the COD is 750,000 g/m³"),
        ({"srt": 0.05}, "the sludge age is 0.05 d"),
    ],
)
def test_a_plant_that_can_take_next_to_no_flow_blames_the_odd_input(change, blamed):
    with pytest.raises(InfeasibleError, match=f"^{blamed}"):
        rated(**change)


def test_a_design_that_is_too_thin_blames_the_odd_input():
    with pytest.raises(InfeasibleError, match=r"^concentration is too low at 4\.5 g/m³"):
        cheapest().at(4.5)
    with pytest.raises(InfeasibleError, match=r"^the COD is 750,000"):
        cheapest(water=replace(RAW, cod=750 * KG))


@pytest.mark.parametrize(
    ("model", "change", "caution"),
    [
        (cheapest, {"temperature": 41}, "coldest month is 41 °C"),
        (cheapest, {"flow": 15}, "flow is 15 m³/d"),
        (cheapest, {"srt": 1}, "sludge age is 1 d"),
        (cheapest, {"water": replace(RAW, cod=0.75)}, "COD is 0.75"),
        (rated, {"temperature": 41}, "temperature is 41 °C"),
        (rated, {"sludge": Vesilind(7.1, 0.38e-3)}, "v0 is 7.1 m/d"),
        (rated, {"volume": 11.4}, "concentration is"),
        (rated, {"volume": 100, "aeration": sizing.Aeration(4_500)}, "oxygen supply"),
        (rated, {"srt": 2, "temperature": 12, "aeration": sizing.Aeration(8e6, 100)}, "may not"),
        (rated, {"aeration": sizing.Aeration(8e6)}, "will probably nitrify"),
    ],
)
def test_an_improbable_value_gets_a_caution(model, change, caution):
    assert caution in " ".join(model(**change).cautions)


def test_an_ordinary_plant_gets_no_caution():
    assert rated(aeration=sizing.Aeration(12_000 * KG, 100, 1.25)).cautions == ()


def test_phosphorus_balances_and_the_accumulators_hold_no_more_than_there_is():
    rng = np.random.default_rng(0)
    total, srt = rng.uniform(8, 30, 500), rng.uniform(5, 30, 500)
    removal = sizing.PhosphorusRemoval(rng.uniform(0.05, 0.4, 500), uptake=0.8)
    ours = sizing.phosphorus_balance(RAW, total, srt, 14, phosphorus=removal)
    capped = replace(removal, phosphorus_content=ours.phosphorus_content)
    mass = sizing.sludge_mass(RAW, 1, srt, 14, phosphorus=capped)
    held = 0.025 * (mass.vss - mass.accumulators) + ours.phosphorus_content * mass.accumulators
    np.testing.assert_allclose(held / srt + ours.effluent, total)
    is_full = np.isclose(ours.phosphorus_content, 0.38)
    assert 100 < is_full.sum() < 400
    assert (ours.effluent[is_full] > 0).all() and not ours.effluent[~is_full].any()


def test_a_feed_short_of_phosphorus_cannot_grow_its_sludge():
    with pytest.raises(InfeasibleError, match="growth needs"):
        sizing.phosphorus_balance(RAW, 2, 20, 14)
