"""The dynamic plant, against a published profile, closed forms, balances and limits."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import simpson, solve_ivp

from sludgekit import InfeasibleError, clarifier, cstr, dynamics, kinetics, tower
from sludgekit.dynamics import Conditions, LayeredClarifier, Plant, Takacs, daily, pulse
from sludgekit.settling import PowerLaw, Vesilind
from sludgekit.units import HOUR, MINUTE
from tests.support.examples import MONOD

BSM1 = LayeredClarifier(Takacs(), area=1500, depth=4, layers=10)
SMALL = LayeredClarifier(Takacs(), area=400, depth=3, layers=10)
DRY = Conditions(flow=10_000, feed=300, return_flow=6000, waste_flow=80)
RAIN = pulse(1, 3.5, start=0.25, duration=0.5, ramp=1 * HOUR)
STORM = DRY.but(flow=10_000 * RAIN, feed=300 / RAIN)


class TestLayeredClarifier:
    def test_gives_the_bsm1_profile(self):
        published = [12.497, 18.113, 29.540, 68.978, *[356.07] * 5, 6393.96]
        profile = BSM1.steady_profile(inflow=36_892, mlss=3269.82, underflow=18_831)
        assert profile == pytest.approx(published, rel=1e-4)

    @pytest.mark.parametrize("inflow", [30_000, 70_000])
    def test_what_enters_leaves_at_steady_state(self, inflow):
        profile = BSM1.steady_profile(inflow=inflow, mlss=3500, underflow=15_000)
        leaving = (inflow - 15_000) * profile[0] + 15_000 * profile[-1]
        assert leaving == pytest.approx(inflow * 3500, rel=1e-8)

    def test_conserves_solids_through_an_overload(self):
        inflow = pulse(30_000, 110_000, start=0.1, duration=0.3)
        times, solids = BSM1.simulate(
            inflow=inflow, mlss=3500, underflow=15_000, days=1, interval=0.5 * MINUTE
        )
        entering = inflow(times) * 3500
        leaving = (inflow(times) - 15_000) * solids[:, 0] + 15_000 * solids[:, -1]
        stored = solids[-1].mean() * 1500 * 4
        assert solids[:, 0].max() > 1000
        imbalance = simpson(entering - leaving, x=times) - stored
        assert abs(imbalance) < 1e-4 * simpson(entering, x=times)  # the solver's tolerance

    def test_overloaded_underflow_tends_to_the_limiting_flux(self):
        sludge = Takacs(non_settleable=0)
        limit = clarifier.limiting_flux(sludge.hindered, 10).underflow_concentration
        gaps = [
            1 - tank.steady_profile(inflow=60_000, mlss=3500, underflow=15_000)[-1] / limit
            for tank in (LayeredClarifier(sludge, 1500, 4, layers) for layers in (10, 20, 40, 80))
        ]
        assert np.all(np.divide(gaps[:-1], gaps[1:]) > 3)
        assert 0 < gaps[-1] < 0.002

    def test_batch_interface_sinks_at_the_zone_velocity(self):
        column = LayeredClarifier(Takacs(), area=1, depth=2, layers=100)
        times, solids = column.simulate(inflow=0, mlss=0, underflow=0, days=10 * MINUTE, start=3000)
        fallen = 2 - column.blanket(solids[-1], threshold=1500)
        assert fallen == pytest.approx(474 * math.exp(-5.76e-4 * 3000) * times[-1], abs=0.02)
        assert solids.mean(axis=1) == pytest.approx(3000, rel=1e-9)

    def test_thick_sludge_on_clear_water_sinks(self):
        # The lesser of the two layers' own fluxes would be zero here, and hold it up for ever.
        start = [4000] * 5 + [0] * 5
        _, solids = BSM1.simulate(inflow=0, mlss=0, underflow=0, days=0.5, start=start)
        assert solids[-1, :5].sum() < 0.01 * solids[-1].sum()

    @pytest.mark.parametrize(("level", "layer"), [(0, 0), (0.3, 2), (0.45, 4), (1, 9)])
    def test_feed_enters_its_layer(self, level, layer):
        assert LayeredClarifier(Takacs(), 1, 1, 10, feed_level=level).feed_layer == layer

    def test_one_layer_separates_nothing(self):
        mixed = LayeredClarifier(Takacs(), 1500, 4, layers=1)
        assert mixed.steady_profile(inflow=3e4, mlss=3000, underflow=1e4) == pytest.approx([3000])

    def test_blanket(self):
        profiles = [[0] * 10, [0] * 7 + [2000] * 3, [2000] * 10]
        assert BSM1.blanket(profiles) == pytest.approx([0, 1.2, 4])

    def test_takacs_law(self):
        law = Takacs()
        assert law.velocity([0, 6, 700], mlss=3000).tolist() == [0, 0, 250]
        assert law.velocity(6000) == pytest.approx(law.hindered.velocity(6000), rel=1e-5)


class TestPlant:
    @pytest.mark.parametrize(
        "growth",
        [
            MONOD,
            kinetics.Contois(2.4, 0.04, 0.048),
            kinetics.Moser(2.4, 100, 1.5, 0.048),
            kinetics.Haldane(2.4, 100, 200, 0.048),
        ],
        ids=lambda growth: type(growth).__name__,
    )
    def test_ideal_clarifier_gives_the_stirred_tank(self, growth):
        tank = cstr.steady_state(growth, feed=250, srt=8, hrt=0.25)
        pumps = cstr.flows(tank, flow=10_000, underflow_concentration=9000)
        conditions = Conditions(10_000, 250, pumps.return_flow, pumps.waste_flow)
        state = dynamics.steady_state(Plant(growth, None, pumps.volume), conditions)
        found = state.effluent_bod, state.mlss, state.underflow_concentration, state.sludge_age
        assert found == pytest.approx((tank.substrate, tank.biomass, 9000, 8), rel=1e-6)

    @pytest.mark.parametrize("stages", [1, 3])
    @pytest.mark.parametrize(
        "growth", [kinetics.Monod(3, 1e-7, 0.05), kinetics.Moser(3, 25, 0.2, 0.05)]
    )
    def test_a_law_that_is_steep_at_zero_eats_all_the_feed(self, growth, stages):
        state = dynamics.steady_state(Plant(growth, None, 4000, stages), DRY)
        produced = state.tank_solids * (1 / state.sludge_age + 0.05)
        assert state.effluent_substrate < 1e-3
        assert produced == pytest.approx(0.5 * 10_000 * 300, rel=1e-5)

    def test_layered_clarifier_gives_it_too_at_its_own_sludge_age(self):
        state = dynamics.steady_state(Plant(MONOD, SMALL, 4000), DRY)
        tank = cstr.steady_state(MONOD, feed=300, srt=state.sludge_age, hrt=0.4)
        assert state.effluent_substrate == pytest.approx(tank.substrate, rel=1e-6)
        assert state.mlss == pytest.approx(tank.biomass, rel=1e-6)

    def test_settles_to_the_steady_tower(self):
        piping = tower.Structure([0.6, 0.3, 0.1], [0.8, 0.2, 0], backflow=0.3)
        perfect = clarifier.Naito(rate=1000)
        duty = tower.Plant(MONOD, Takacs().hindered, 10_000, 300, 20, clarification=perfect)
        steady = tower.simulate(
            duty, piping, stage_volume=1000, area=5000, recycle_ratio=0.6, waste_ratio=0.008
        )
        state = dynamics.steady_state(Plant(MONOD, None, 3000, piping), DRY)
        assert state.substrate == pytest.approx(steady.substrate, rel=1e-6)
        assert state.biomass == pytest.approx(steady.biomass, rel=1e-6)

    def test_step_feed_is_a_change_of_piping(self):
        stepped = dynamics.steady_state(Plant(MONOD, None, 4000, 3), DRY.but(step_feed=0.4))
        piped = dynamics.steady_state(Plant(MONOD, None, 4000, tower.Structure([0.6, 0, 0.4])), DRY)
        assert stepped.biomass == pytest.approx(piped.biomass, rel=1e-6)
        assert stepped.biomass[0] > 1.25 * stepped.mlss

    def test_washout_is_reported(self):
        state = dynamics.steady_state(Plant(MONOD, None, 1000), DRY.but(waste_flow=5000))
        assert state.washed_out
        assert state.mlss == 0
        assert state.effluent_bod == pytest.approx(300)

    def test_sludge_that_never_leaves_has_no_steady_state(self):
        immortal = Plant(kinetics.Monod(2.4, 100), None, 4000)
        with pytest.raises(InfeasibleError, match="no steady state"):
            dynamics.steady_state(immortal, DRY.but(waste_flow=0))

    def test_tracer_passes_through_tanks_in_series(self):
        plant = Plant(MONOD, None, 3000, stages=3)
        once_through = Conditions(flow=10_000, feed=0, return_flow=0, waste_flow=10_000)
        empty = dynamics.steady_state(plant, once_through)
        run = dynamics.simulate(plant, once_through.but(feed=1), 1, start=empty, tolerance=1e-8)
        tau = run.times / 0.1
        erlang = 1 - np.exp(-tau) * (1 + tau + tau**2 / 2)
        assert run.effluent_substrate == pytest.approx(erlang, abs=1e-6)

    def test_one_tank_agrees_with_its_two_equations_written_out(self):
        conditions = DRY.but(flow=daily(10_000, 0.4), feed=pulse(300, 900, start=0.3, duration=0.2))
        run = dynamics.simulate(Plant(MONOD, None, 2500), conditions, days=1, tolerance=1e-8)

        def written_out(time, state):
            s, x = state
            flow, grown = conditions.flow(time), 2.4 * s / (100 + s) * x
            wasted = 80 * x * (flow + 6000) / 6080
            ds = flow * (conditions.feed(time) - s) / 2500 - grown / 0.5
            return ds, grown - 0.048 * x - wasted / 2500

        start = run.effluent_bod[0], run.mlss[0]
        other = solve_ivp(written_out, (0, 1), start, t_eval=run.times, rtol=1e-9, max_step=0.005)
        assert np.array([run.effluent_bod, run.mlss]) == pytest.approx(other.y, rel=1e-5)

    def test_a_storm_conserves_solids(self):
        plant = Plant(MONOD, SMALL, 4000, tower.Structure([0.8, 0.2, 0], backflow=0.2))
        storm = STORM.but(step_feed=pulse(0, 0.2, start=0.4, duration=0.5))
        run = dynamics.simulate(plant, storm, days=1.5, interval=1 * MINUTE)
        grown = ((MONOD.rate(run.substrate) - 0.048) * run.biomass).mean(axis=1) * 4000
        gained = (
            simpson(grown - 80 * run.underflow_concentration, x=run.times) - run.solids_lost[-1]
        )
        held = run.tank_solids + run.clarifier_solids
        assert run.blanket().max() > 2.7
        assert held[-1] - held[0] == pytest.approx(gained, rel=1e-3)

    def test_default_tolerance_is_enough(self):
        plant = Plant(MONOD, SMALL, 4000, 3)
        usual, fine = (dynamics.simulate(plant, STORM, 1.5, tolerance=t) for t in (1e-4, 1e-8))
        assert usual.effluent_bod == pytest.approx(fine.effluent_bod, rel=5e-3)
        assert usual.solids_lost[-1] == pytest.approx(fine.solids_lost[-1], rel=1e-3)

    def test_a_short_spill_in_a_long_calm_is_not_missed(self):
        spill = pulse(300, 3e5, start=40, duration=1 * MINUTE, ramp=0.1 * MINUTE)
        run = dynamics.simulate(Plant(MONOD, None, 4000), DRY.but(feed=spill), days=41)
        assert run.effluent_bod.max() > 400

    def test_a_run_can_be_resumed(self):
        plant = Plant(MONOD, SMALL, 4000)
        whole = dynamics.simulate(plant, STORM, days=2)
        rest = dynamics.simulate(plant, DRY, days=1, start=whole.at(1))
        assert rest.layers[-1] == pytest.approx(whole.layers[-1], rel=2e-3)

    def test_corners_that_differ_by_rounding(self):
        first, second = (pulse(1, 2, start=t, duration=0.1, ramp=0.1) for t in (0.1 + 0.2, 0.3))
        conditions = DRY.but(flow=10_000 * first, feed=300 * second)
        run = dynamics.simulate(Plant(MONOD, None, 4000), conditions, days=0.5, interval=0.1)
        assert run.times == pytest.approx([0, 0.1, 0.2, 0.3, 0.4, 0.5])
        assert run.effluent_bod[:4] == pytest.approx(run.effluent_bod[0], rel=1e-4)

    def test_results_show_themselves(self):
        run = dynamics.simulate(Plant(MONOD, SMALL, 4000), STORM, days=0.1)
        assert "effluent_bod" in str(run)
        assert ["washed_out", "False"] in map(str.split, str(run.at(0)).splitlines())
        assert "varies in time" in str(STORM)

    @settings(max_examples=12, deadline=None, derandomize=True)
    @given(
        dsvi=st.floats(50, 300),
        peak=st.floats(0.5, 6),
        return_flow=st.floats(500, 30_000),
        waste_flow=st.floats(0, 3000),
        stages=st.integers(1, 4),
    )
    def test_any_plant_stays_physical(self, dsvi, peak, return_flow, waste_flow, stages):
        tank = LayeredClarifier(Takacs(Vesilind.from_dsvi(dsvi)), 500, 3, layers=8)
        flow = 10_000 * pulse(1, peak, start=0.1, duration=0.3)
        conditions = Conditions(flow, 300, return_flow, waste_flow)
        run = dynamics.simulate(Plant(MONOD, tank, 3000, stages), conditions, days=0.6)
        assert np.all(run.substrate <= 300.1)
        assert np.all(run.effluent_solids <= run.underflow_concentration + 1e-3)
        assert np.all((run.blanket() >= 0) & (run.blanket() <= 3))


class TestPatterns:
    @pytest.mark.parametrize("duration", [0, 0.02, 0.1, 0.5])
    def test_pulse_area_does_not_depend_on_the_ramp(self, duration):
        times = np.linspace(0, 1, 1001)
        excess = pulse(2, 5, start=0.1, duration=duration, ramp=0.1)(times) - 2
        assert np.trapezoid(excess, times) == pytest.approx(3 * duration)

    def test_daily_cycle(self):
        cycle = daily(100, 0.3, peak_time=9 * HOUR)
        assert cycle(np.array([9, 21, 33]) * HOUR) == pytest.approx([130, 70, 130])

    def test_arithmetic(self):
        x = dynamics.interpolated([0, 1], [0, 4])
        patterns = [x + 1, 1 + x, x - 3, 3 - x, np.float64(3) * x, x * x, x / 4, 6 / x]
        assert [pattern(0.5) for pattern in patterns] == [3, 3, -1, 1, 6, 4, 0.5, 3]
        assert x([-1, 2]).tolist() == [0, 4]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([5, 5, 5, 5, 5], 0),
        ([20, 5, 5, 5, 5], 0),
        ([5, 20, 5, 15, 5], 2.5),
        ([5, 5, -4, 4, 5], 1.5),
        ([5, 5, 5, 5, 11], math.inf),
    ],
)
def test_recovery_time(values, expected):
    assert dynamics.recovery_time(range(5), values, after=1, low=0, high=10) == expected


def run_briefly(conditions, **options):
    return dynamics.simulate(Plant(MONOD, None, 4000), conditions, **{"days": 1} | options)


def test_a_whole_run_is_refused_as_a_start_with_no_unit_of_time():
    with pytest.raises(ValueError, match=r"^start must be one state .* stages and layers$"):
        run_briefly(DRY, start=run_briefly(DRY))


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("flocculant", lambda: Takacs(flocculant=1e-4)),
        ("hindered", lambda: Takacs(PowerLaw(1e7, -2))),
        ("time", lambda: (300 / daily(1, swing=1))(0)),
        ("sludge", lambda: LayeredClarifier(Vesilind(474, 5e-4), 400, 3)),
        ("layers", lambda: LayeredClarifier(Takacs(), 400, 3, layers=2.5)),
        ("underflow", lambda: BSM1.steady_profile(inflow=1, mlss=1, underflow=2)),
        ("start", lambda: BSM1.simulate(inflow=1, mlss=1, underflow=1, days=1, start=[1, 2])),
        ("solids", lambda: BSM1.blanket([1, 2])),
        ("stages", lambda: Plant(MONOD, None, 4000, stages=0)),
        ("flow", lambda: DRY.but(flow=math.nan)),
        ("flow", lambda: DRY.but(flow=[1, 2])),
        ("step_feed", lambda: DRY.but(step_feed=1.5)),
        ("return_flow", lambda: DRY.but(return_flow=0, waste_flow=0)),
        ("waste_flow", lambda: run_briefly(DRY.but(flow=daily(10_000, 1, peak_time=0)))),
        ("feed", lambda: run_briefly(DRY.but(feed=pulse(1, -1, start=0.5, duration=0.1)))),
        ("days", lambda: run_briefly(DRY, days=0)),
        ("tolerance", lambda: run_briefly(DRY, tolerance=0)),
        ("time", lambda: run_briefly(DRY).at(2)),
        ("times", lambda: dynamics.interpolated([1, 0], [1, 1])),
        ("after", lambda: dynamics.recovery_time([0, 1], [0, 0], after=2)),
    ],
)
def test_bad_input_is_named(name, call):
    with pytest.raises(ValueError, match=f"^{name} "):
        call()
