"""The benchmark plant through time."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline

from sludgekit import asm1, bsm1, dynamics
from sludgekit._core.differences import Lineariser
from sludgekit.bsm1._balances import Balances
from sludgekit.bsm1._stepper import Stepper
from sludgekit.course._refusals import is_refusal
from sludgekit.dynamics import _solver
from sludgekit.literature import benchmark
from sludgekit.units import HOUR, MINUTE

OPEN, CLOSED = bsm1.Plant(), bsm1.Plant(loops=[bsm1.OXYGEN_LOOP, bsm1.NITRATE_LOOP])
DAY = bsm1.weather("dry").first(1)


def one_day(plant, **options):
    return bsm1.simulate(plant, DAY, start=bsm1.steady_state(plant), **options)


def two_days(**options):
    days = bsm1.weather("dry").first(2)
    return bsm1.simulate(CLOSED, days, start=bsm1.steady_state(CLOSED), **options)


@pytest.mark.parametrize("case", benchmark.published_indices())
def test_the_published_indices(case):
    loop, weather = case.split()
    ours = benchmark.indices(bsm1.simulate(OPEN if loop == "open" else CLOSED, weather))
    for name, published in benchmark.published_indices()[case].items():
        one_sample = 100 / 672 * 1.001 if name.endswith("over") else 0
        assert ours[name] == pytest.approx(published, rel=0.005 * (not one_sample), abs=one_sample)


def test_rain_adds_water_and_no_load():
    dry, rain = bsm1.weather("dry"), bsm1.weather("rain")
    assert dry.flow[:-1].mean() == pytest.approx(18_446.33, abs=0.005)
    assert (rain.flow - dry.flow)[807:997] == pytest.approx(20_000)
    assert np.flatnonzero(rain.flow != dry.flow)[[0, -1]].tolist() == [804, 1000]
    for name in ("SI", "COD", "TKN"):
        loads = [weather.flow * weather.concentrations[name] for weather in (dry, rain)]
        assert loads[1] == pytest.approx(loads[0])


def test_the_stepper_is_third_order_with_a_partial_jacobian():
    def rates(state, inputs):
        [time] = inputs
        return np.stack([-state[..., 1] + np.cos(time), state[..., 0] * state[..., 1]], axis=-1)

    balances = SimpleNamespace(
        rates=rates, core=1, linearise=Lineariser(np.eye(1)), negligible=1, in_loops=[]
    )

    def end(steps):
        stepper, state = Stepper(balances, tolerance=1), np.array([0.3, 1.0])
        times = np.linspace([0], [1], steps + 1)
        for i in range(steps):
            state = stepper.advance(state, orders=[], feeds=times[i : i + 2], span=1 / steps)
        return state

    coarse, fine = (np.abs(end(steps) - end(640)).max() for steps in (20, 40))
    assert coarse / fine == pytest.approx(8, rel=0.15)


def by_lsoda(run, influent):
    balances, orders = Balances(run.plant), run.plant._orders
    feed = make_interp_spline(influent.times, influent._table.T, k=1)

    def rates(time, state):
        return balances.rates(state, np.concatenate([feed(time), orders]))

    states = _solver.integrate(rates, run._states[0], run.times, [], 1e-6, floor=-np.inf)
    return replace(run, _states=states)


@pytest.mark.parametrize(("gain", "minutes", "lag"), [(25, 2, 10), (10, 1, 10), (50, 2, 15)])
def test_a_hunting_loop_swings_as_far_as_it_does_by_lsoda(gain, minutes, lag):
    loop = replace(bsm1.OXYGEN_LOOP, gain=gain, integral_time=minutes * MINUTE, lag=lag * MINUTE)
    rest, morning = bsm1.steady_state(bsm1.Plant(loops=[bsm1.OXYGEN_LOOP])), DAY.first(0.4)
    run = bsm1.simulate(bsm1.Plant(loops=[loop]), morning, start=rest, interval=4 * MINUTE)
    ours, exact = (each.tank(5)["SO"][30:] for each in (run, by_lsoda(run, morning)))
    assert np.ptp(exact) > 0.3
    assert (np.ptp(ours), ours.std()) == pytest.approx((np.ptp(exact), exact.std()), rel=0.05)


@pytest.fixture(scope="module")
def usual():
    return two_days()


@pytest.mark.parametrize("interval", [1, 0.3, HOUR, 7 * MINUTE])
def test_no_score_depends_on_the_interval(interval, usual):
    run = two_days(interval=interval)
    assert benchmark.indices(run).to_dict() == benchmark.indices(usual).to_dict()
    assert run.sludge_age == usual.sludge_age and run.time_over["SNH"] > 0.1
    assert run.times.size == np.ceil(2 / interval - 1e-9) + 1
    between = np.interp(run.times, usual.times, usual.effluent["SNH"])
    assert run.effluent["SNH"] == pytest.approx(between, abs=0.03)


def test_a_controller_that_is_seldom_asked_is_still_scored_all_day():
    idle = one_day(CLOSED, controller=lambda time, sensors: None, interval=0.5)
    assert benchmark.indices(idle).to_dict() == pytest.approx(
        benchmark.indices(one_day(CLOSED)).to_dict()
    )


def test_air_that_is_on_only_between_the_quarter_hours_is_paid_for():
    def sly(time, sensors):
        return {"kla5": 90 * bool(round(time / (5 * MINUTE)) % 3)}

    run = bsm1.simulate(
        OPEN, DAY.first(0.125), start=bsm1.steady_state(OPEN), controller=sly, interval=5 * MINUTE
    )
    assert run.aeration_energy == pytest.approx(8 / 1800 * 1333 * (480 + 60))


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda: one_day(OPEN, controller=lambda time, read: read["snh4"]), 'such as "SNH4"$'),
        (lambda: one_day(OPEN, controller=lambda time, read: read["SO6"]), "a tank from 1 to 5"),
        (lambda: bsm1.steady_state(OPEN).effluent["NH4"], "^'NH4' is not one of SI, SS"),
        (lambda: bsm1.steady_state(OPEN).settings["kla"], "kla1, kla2"),
        (lambda: one_day(OPEN).time_over["SNO"], "not one of SNH, TN"),
    ],
)
def test_a_misspelt_name_is_refused_in_a_sentence(slip, words):
    with pytest.raises(KeyError, match=words) as caught:
        slip()
    assert is_refusal(caught.value)


def test_a_run_agrees_with_lsoda():
    run = one_day(CLOSED)
    exact = by_lsoda(run, DAY)
    for name in ("SNH", "SNO", "TSS", "COD"):
        assert run.effluent[name] == pytest.approx(exact.effluent[name], abs=0.05)


def test_another_plant_runs_as_by_lsoda_and_answers_to_its_own_names():
    loop = replace(bsm1.OXYGEN_LOOP, sensor="SO7", setting="kla7", high=120)
    plant = bsm1.Plant(
        volumes=[1000] * 7,
        kla=[0, 0, *[150] * 5],
        loops=[loop],
        temperature=12,
        feed_split=[0.5, 0, 0.3, 0, 0.2, 0, 0],
        carbon=[0, 3e5, 0, 0, 0, 0, 0],
    )
    half, seen = DAY.first(0.5), set()
    run = bsm1.simulate(
        plant, half, start=bsm1.steady_state(plant), controller=lambda time, read: seen.update(read)
    )
    assert run.tanks["SNH"] == pytest.approx(by_lsoda(run, half).tanks["SNH"], abs=0.05)
    assert {"SNH7", "TSS7"} < seen and "SNH8" not in seen
    assert run.cautions[0].startswith("kla7 is at its upper limit of 120 /d for")
    with pytest.raises(ValueError, match="start must come from a plant with as many tanks"):
        bsm1.simulate(OPEN, half, start=run)


def test_a_constant_influent_leaves_the_plant_at_rest():
    constant = bsm1.Influent(18_446, bsm1.CONSTANT.mean, times=[0, 1])
    state = bsm1.steady_state(CLOSED)
    run = bsm1.simulate(CLOSED, constant, start=state)
    assert (run.effluent_quality, run.cost) == pytest.approx((state.effluent_quality, state.cost))


def test_a_short_spill_between_reports_is_not_missed():
    times = [0, 0.1, 0.101, 0.102, 3]
    feed = {name: bsm1.CONSTANT.mean[name] for name in asm1.COMPONENTS}
    spill = bsm1.Influent(
        18_446, feed | {"SI": 30 + dynamics.interpolated(times, [0, 0, 1e4, 0, 0])}, times
    )
    run = bsm1.simulate(OPEN, spill, start=bsm1.steady_state(OPEN))
    leaving = run.effluent_flow * (run.effluent["SI"] - 30) + 385 * (run.underflow["SI"] - 30)
    assert np.trapezoid(leaving, run.times) == pytest.approx(18_446 * 1e4 * 0.001, rel=0.01)


def test_a_controller_is_asked_once_for_each_time_and_its_orders_stand():
    asked = []

    def controller(time, sensors):
        asked.append((time, sensors["SNH5"], sensors["flow"]))
        return {"kla5": 200, "kla2": 30} if time == 0.5 else None

    run = one_day(OPEN, controller=controller)
    np.testing.assert_allclose(
        asked, np.c_[run.times, run.tank(5)["SNH"], run.flow][:-1], atol=1e-8
    )
    assert run.settings["kla5"].tolist() == [84] * 48 + [200] * 49
    assert run.aeration_energy == pytest.approx(8 / 1800 * (1333 * (480 + 142) + 1000 * 15))
    assert run.mixing_energy == pytest.approx(180)


def test_a_controller_moves_a_set_point():
    oxygen = one_day(CLOSED, controller=lambda time, sensors: {"SO5": 1}).tank(5)["SO"]
    assert oxygen[8:] == pytest.approx(1, abs=0.2)


def test_air_that_is_switched_hard_is_followed():
    def timer(time, sensors):
        return dict.fromkeys(["kla3", "kla4", "kla5"], 360 * (time // (2 * HOUR) % 2))

    usual, exact = (one_day(OPEN, controller=timer, tolerance=each) for each in (0.02, 1e-3))
    assert usual.effluent_quality == pytest.approx(exact.effluent_quality, rel=3e-3)
    assert min(values.min() for values in usual.tanks.values()) >= 0


def test_ones_own_record_is_warmed_up_and_counted_in_days():
    times, counts = [], []
    run = bsm1.simulate(
        OPEN,
        DAY,
        controller=lambda time, sensors: times.append(time),
        progress=lambda *count: counts.append(count),
    )
    assert times == pytest.approx(np.arange(-14 * 96, 96) / 96)
    assert counts == [(day, 15) for day in range(1, 16)]
    assert run.effluent["SNH"][-1] == pytest.approx(run.effluent["SNH"][0], rel=0.01)


def test_a_fault_in_a_controller_comes_through_as_it_is():
    with pytest.raises(ZeroDivisionError):
        one_day(OPEN, controller=lambda time, sensors: {"kla5": 1 / time})


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (2.0, "must be a dictionary"),
        ({"SO4": 2}, "'SO4', which is not one of"),
        ({"kla5": 100}, "belongs to a loop"),
        ({"kla4": -1}, "day 0.00 for kla4"),
        ({"SO5": float("nan")}, "for SO5"),
        ({"waste_flow": 30_000}, "less than the influent's flow"),
    ],
)
def test_an_impossible_order_is_refused(answer, words):
    with pytest.raises(ValueError, match=words):
        one_day(CLOSED, controller=lambda time, sensors: answer)


def test_the_storm_is_not_shipped():
    with pytest.raises(ValueError, match=r"analyses\.influent"):
        bsm1.simulate(OPEN, "storm")
