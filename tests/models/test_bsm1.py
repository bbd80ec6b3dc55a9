"""The benchmark plant at steady state."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

from benchmarks.random_layouts import CLOSED_WITHIN, imbalances, layout
from sludgekit import InfeasibleError, asm1, bsm1, dynamics
from sludgekit._core.differences import Lineariser
from sludgekit.bsm1._balances import Balances
from sludgekit.literature import benchmark

CLOSED = bsm1.Plant(loops=[bsm1.OXYGEN_LOOP, bsm1.NITRATE_LOOP])


def test_the_published_values_but_for_the_misrounded_one():
    values = benchmark.steady_values()
    [odd] = values[~values.agrees].itertuples()
    assert len(values) == 108
    assert (odd.place, odd.quantity, odd.published) == ("tank 2", "TSS", "3282")
    assert odd.ours == pytest.approx(3282.55, abs=0.005)


def test_the_task_groups_longer_figures():
    state, closed = bsm1.steady_state(bsm1.Plant()), bsm1.steady_state(CLOSED)
    assert state.effluent_quality == pytest.approx(5254.2823e3, rel=1e-7)
    assert state.influent_quality == pytest.approx(52083.2092e3, rel=1e-7)
    assert state.sludge_production == pytest.approx(2461.684e3, rel=1e-6)
    assert state.sludge_age == pytest.approx(7.3155, abs=1e-4)
    assert closed.settings["internal_recycle"] == pytest.approx(16485.6075, rel=1e-7)
    assert closed.tank(5)["SNH"] == pytest.approx(0.67193, abs=1e-5)
    assert (closed.tank(5)["SO"], closed.tank(2)["SNO"]) == pytest.approx((2, 1))


def random_plant(rng):
    kla = rng.uniform(0, 360, 5) * (rng.random(5) > [0.7, 0.5, 0.1, 0, 0])
    waste = np.exp(rng.uniform(np.log(50), np.log(1500)))
    return bsm1.Plant(rng.uniform(0, 92_230), rng.uniform(4000, 36_892), waste, kla)


def assert_balanced(state):
    assert max(imbalances(state).values()) < CLOSED_WITHIN


@cache
def one_at_a_time(size):
    return Lineariser(np.ones((size, size)))


def fastest_growth(state):
    """Of any disturbance, with the clarifier's solubles, which the solver's own test leaves out."""
    balances, inputs = Balances(state.plant), np.append(state._influent, state.plant._orders)
    _, jacobian = one_at_a_time(balances.size)(lambda x: balances.rates(x, inputs), state._states)
    return np.linalg.eigvals(jacobian).real.max()


def test_300_random_designs_converge_to_a_stable_balanced_state():
    rng = np.random.default_rng(2008)
    states = [bsm1.steady_state(random_plant(rng)) for _ in range(300)]
    for state in states:
        assert_balanced(state)
        assert fastest_growth(state) < 0
    # The sample must hold the hard cases.
    assert sum(not state.nitrifying for state in states) > 20
    assert sum(state.effluent["TSS"] > 50 for state in states) > 20


@pytest.mark.filterwarnings("ignore::sludgekit.asm1.NegativeWarning")
def test_a_sample_of_random_layouts_is_stable_and_balanced():
    rng = np.random.default_rng(12)
    for _ in range(12):
        state = bsm1.steady_state(*layout(rng))
        assert_balanced(state)
        assert fastest_growth(state) < 0


@pytest.mark.parametrize(
    ("change", "last_tank", "underflow"),
    [
        ({"temperature": 12}, (6.446, 8.148, 0.6678, 138.2), 6701),
        ({"temperature": 20}, (0.4002, 10.32, 0.6421, 135.8), 5817),
        ({"volumes": (2000,) * 3, "kla": (0, 240, 120)}, (2.021, 10.8, 0.7571, 148.5), 6393),
        ({"feed_split": (0.6, 0.4, 0, 0, 0)}, (1.838, 10.64, 0.4748, 148.9), 6374),
        ({"carbon": (800_000, 0, 0, 0, 0)}, (2.529, 6.245, 0.3605, 141.4), 7023),
    ],
)
def test_other_plants_agree_with_an_independent_implementation(change, last_tank, underflow):
    state = bsm1.steady_state(bsm1.Plant(**change))
    found = [state.tanks[name][-1] for name in ("SNH", "SNO", "SO", "XBA")]
    assert [*found, state.layers[-1]] == pytest.approx([*last_tank, underflow], rel=1e-3)


def test_one_tank_nitrifies_as_monod_says_whatever_its_recycle():
    for recycle in 0, 50_000:
        plant = bsm1.Plant(recycle, volumes=[6000], kla=[200], temperature=10, waste_flow=200)
        state = bsm1.steady_state(plant)
        ammonia, oxygen = state.effluent["SNH"], state.effluent["SO"]
        growth = 0.3 * ammonia / (1 + ammonia) * oxygen / (0.4 + oxygen)
        assert growth == pytest.approx(0.03 + 1 / state.sludge_age)


def test_tanks_ahead_of_all_the_feed_hold_return_sludge():
    state = bsm1.steady_state(bsm1.Plant(internal_recycle=0, feed_split=(0, 0, 1, 0, 0)))
    returned = state.underflow["XI"]
    assert state.tanks["XI"] == pytest.approx([returned] * 2 + [(returned + 51.2) / 2] * 3)


def test_carbon_is_paid_for():
    state = bsm1.steady_state(bsm1.Plant(carbon=(3e5, 1e5, 0, 0, 0)))
    energy = state.aeration_energy + state.pumping_energy + state.mixing_energy
    assert state.cost == pytest.approx(energy + 5 * state.sludge_production / 1000 + 3 * 400)


def test_the_short_jacobian_is_the_whole_one():
    loops = [bsm1.NITRATE_LOOP, replace(bsm1.OXYGEN_LOOP, sensor="SNH4", gain=-10)]
    plant = bsm1.Plant(volumes=[800] * 8, kla=[0, 0, *[200] * 6], loops=loops)
    state, balances = bsm1.steady_state(plant), Balances(plant)
    rates = partial(balances.rates, inputs=np.append(state._influent, plant._orders))
    whole = one_at_a_time(balances.core)(rates, state._states)[1]
    assert balances.linearise(rates, state._states)[1] == pytest.approx(whole, abs=1e-2)


def test_at_ten_times_the_size_a_loop_is_reported_at_its_limit_or_sized_to_fit():
    usual, influent = bsm1.steady_state(CLOSED), bsm1.Influent(184_460, bsm1.CONSTANT.mean)
    large = replace(
        CLOSED,
        return_flow=184_460,
        waste_flow=3850,
        volumes=10 * np.array(CLOSED.volumes),
        clarifier=replace(CLOSED.clarifier, area=15_000),
    )
    stuck = bsm1.steady_state(large, influent)
    [caution] = stuck.cautions
    assert caution.startswith("internal_recycle is at its upper limit of 92,230 m³/d")
    assert caution in str(stuck) and stuck.effluent["TN"] > usual.effluent["TN"] + 1
    loops = [loop.sized_for(184_460) for loop in large.loops]
    sized = bsm1.steady_state(replace(large, loops=loops), influent)
    assert sized.effluent == pytest.approx(usual.effluent)
    assert sized.cautions == usual.cautions == ()


def test_on_both_sides_of_washout_the_state_is_the_stable_one():
    keeps, loses = 600, 900
    for _ in range(14):
        state = bsm1.steady_state(bsm1.Plant(waste_flow=(waste := (keeps + loses) / 2)))
        assert fastest_growth(state) < 1e-6
        keeps, loses = (waste, loses) if state.nitrifying else (keeps, waste)
    assert 600 < keeps < loses < 900


@pytest.mark.parametrize(
    "change",
    [
        {"kla": (0,) * 5},
        {"waste_flow": 0},
        {"return_flow": 0},
        {"internal_recycle": 0},
        {"loops": [replace(bsm1.OXYGEN_LOOP, set_point=7.9)]},
        {"clarifier": dynamics.BurgerDiehl(dynamics.Takacs(), 1500, 4, layers=12)},
    ],
    ids=lambda change: next(iter(change)),
)
def test_edge_cases_balance(change):
    assert_balanced(bsm1.steady_state(bsm1.Plant(**change)))


def test_a_loop_that_hunts_has_no_steady_state():
    loop = replace(bsm1.OXYGEN_LOOP, gain=200, integral_time=0.0005, lag=0.01)
    with pytest.raises(InfeasibleError, match="swings"):
        bsm1.steady_state(bsm1.Plant(loops=[loop]))


@pytest.mark.parametrize(
    ("name", "feed"),
    [("SNH", {"SS": 400, "SNH": 3, "SALK": 7}), ("SALK", {"SS": 200, "SNH": 40, "SALK": 1})],
)
def test_an_overdraft_is_shown_with_a_warning(name, feed):
    with pytest.warns(asm1.NegativeWarning, match=name) as caught:
        state = bsm1.steady_state(bsm1.Plant(), bsm1.Influent(18_446, feed))
    assert state.effluent[name] < 0
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"waste_flow": -1}, "waste_flow"),
        ({"waste_flow": 20_000}, "less than the influent's flow"),
        ({"waste_flow": 0, "return_flow": 0}, "no sludge could leave"),
        ({"internal_recycle": float("nan")}, "internal_recycle"),
        ({"kla": (240, 240, 84)}, "kla must be .* each tank in volumes, which has 5"),
        ({"volumes": (2000,) * 3}, "kla must be .* which has 3"),
        ({"volumes": (), "kla": ()}, "volumes must be a list of 1 to 20"),
        ({"volumes": (300,) * 21, "kla": (99,) * 21}, "volumes must be a list of 1 to 20"),
        ({"volumes": (2000,) * 3, "kla": (0, 9, 9), "loops": CLOSED.loops}, "tank is number 3"),
        ({"feed_split": (60, 40, 0, 0, 0)}, "add up to 1, not to 100"),
        ({"feed_split": (0, 0, 0, 0, 0)}, "add up to 1, not to 0"),
        ({"feed_split": (1.5, -0.5, 0, 0, 0)}, "feed_split must be zero or"),
        ({"feed_split": (0.6, 0.4)}, "feed_split must be a list"),
        ({"carbon": 800_000}, "carbon must be a list"),
        ({"temperature": 54}, "temperature must be from 0 to 45 °C"),
        ({"feed_split": (0, 1, 0, 0, 0), "return_flow": 0, "internal_recycle": 0}, "tank 1"),
        ({"kla": (0, 0, -1, 0, 0)}, "kla"),
        ({"volumes": (0, 1, 1, 1, 1)}, "volumes"),
        ({"loops": [bsm1.OXYGEN_LOOP] * 2}, "share a sensor"),
        ({"loops": True}, "loops must be a bsm1.Loop"),
    ],
)
def test_impossible_settings_are_refused(change, words):
    with pytest.raises(ValueError, match=words):
        bsm1.steady_state(bsm1.Plant(**change))
