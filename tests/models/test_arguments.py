"""Every public call of the models, with each argument in turn made wrong, extreme or a list.

The rule: an answer with no NaN and no negative amount, or a ValueError that names the argument.
"""

import importlib
import inspect
import itertools
import math
import re
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pandas as pd
import pytest
from numpy.typing import ArrayLike

from sludgekit import (
    InfeasibleError,
    aeration,
    asm1,
    batch,
    bod_decay,
    bsm1,
    clarifier,
    constrained,
    cstr,
    dimensionless,
    dynamics,
    enzymes,
    nitrogen,
    scaleup,
    sedimentation,
    settling,
    sizing,
    tower,
    transfer,
    uncertainty,
)
from sludgekit._core.arrays import Floats
from sludgekit._core.records import Record
from sludgekit.literature.oxygen_example import LIMITS, PROCESS
from tests.support.examples import GROWTH_LAWS, MONOD, SETTLING_LAWS, VESILIND

pytestmark = pytest.mark.filterwarnings("error", "ignore::sludgekit.sizing.CostRangeWarning")

ENZYME = enzymes.Enzyme(1, 20, 300, 200, 4)
TANK = cstr.steady_state(MONOD, 250, 8, 0.25)
WATER = sizing.Wastewater(750, 0.07, 0.15, 48)
DESIGN = sizing.least_cost(WATER, VESILIND, 15_000, 20, 14, 2.25, clarifiers=2)
STAGE = sedimentation.Stage(VESILIND, 3, 80, 1800, 0.5, 0.8)
PLANT = tower.Plant(MONOD, VESILIND, 10_000, 300, 20)
BEST = tower.optimize(PLANT)
DEMAND = aeration.demand(BEST, cod_per_bod=1.47)
TAKACS = dynamics.Takacs()
LAYERED = dynamics.LayeredClarifier(TAKACS, 400, 3, layers=3)
COMPRESSING = dynamics.BurgerDiehl(TAKACS, 400, 3, layers=3)
BUILT = dynamics.Plant(MONOD, LAYERED, 4000)
DRY = dynamics.Conditions(10_000, 300, 6000, 80)
RUN = dynamics.simulate(BUILT, DRY, days=0.1)
BED = bod_decay.FluidisedBed.from_decay(41.6, 0.1, 756, 0.6)
CELLS = dimensionless.Suspension(2e-6, 4e-5, 0.08)
CORRELATION = dimensionless.Correlation(1, 1, 1)
RULE = scaleup.TwoPortions(0.1, 0.05, 0.3, 0.1, 1000)
FEED = nitrogen.Feed(WATER, 60, 45, 1.8, 146, 250)
PARAMETERS = [
    *(asm1.Parameters(), bsm1.Plant(), bsm1.OXYGEN_LOOP, bsm1.Fractionation()),
    *GROWTH_LAWS,
    *SETTLING_LAWS,
    *(ENZYME, PROCESS, LIMITS, clarifier.Naito(), STAGE, BED, CELLS, CORRELATION, RULE),
    *(WATER, sizing.HETEROTROPHS, sizing.REACTOR_COST, TAKACS, LAYERED, COMPRESSING, BUILT, DRY),
    sizing.PhosphorusRemoval(0.25, 0.8),
    sizing.Aeration(8e6),
    *(FEED, nitrogen.Kinetics(), nitrogen.Recycles()),
]


def call(function, *args, **kwargs):
    """A call that works, with every argument by name, the defaults too."""
    bound = inspect.signature(function).bind(*args, **kwargs)
    bound.apply_defaults()
    return pytest.param(function, bound.arguments, id=function.__qualname__)


def growth_calls(law):
    yield call(law.rate, 60, 800)
    yield call(law.substrate_for, 1, 800)
    yield call(batch.grow, law, 250, 5, [0, 0.5, 5])
    yield call(cstr.steady_state, law, 250, 8, 1)
    yield call(cstr.washout_srt, law, 250)
    yield call(cstr.least_substrate, law, 800)


def settling_calls(law):
    duty = {"area": 900, "mlss": 2500}
    yield call(law.velocity, 3000)
    yield call(law.flux, 3000)
    yield call(clarifier.total_flux, law, 3000, 12)
    yield call(clarifier.limiting_flux, law, 12)
    yield call(clarifier.yoshioka_tangent, law, 13_000)
    yield call(clarifier.solids_capacity, law, 3000, 12)
    yield call(clarifier.separate, law, inflow=15_000, underflow=5000, depth=3, **duty)
    yield call(clarifier.state_point, law, flow=10_000, return_flow=5000, **duty)
    yield call(clarifier.least_return_flow, law, flow=10_000, **duty)


CALLS = [
    *(
        call(type(each), **{f.name: getattr(each, f.name) for f in fields(each)})
        for each in PARAMETERS
    ),
    *(each for law in GROWTH_LAWS for each in growth_calls(law)),
    *(each for law in SETTLING_LAWS for each in settling_calls(law)),
    call(ENZYME.rate, 25, 5),
    call(enzymes.react, ENZYME, 100, [0.1, 0.5]),
    call(
        cstr.sludge_age,
        volume=250_000,
        biomass=24_000,
        flow=10**6,
        waste_flow=7500,
        underflow_concentration=80_000,
    ),
    call(cstr.flows, TANK, 10_000, 8000, 10),
    call(constrained.convert, PROCESS, 8),
    call(constrained.size, PROCESS, LIMITS, 8),
    call(constrained.smallest_tank, PROCESS, LIMITS),
    call(settling.Vesilind.from_dsvi, 100),
    call(settling.Vesilind.from_ssvi, 100),
    call(settling.Vesilind.from_svi, 120),
    call(
        cstr.operation,
        flow=10_000,
        volume=2500,
        feed=250,
        mlss=3000,
        waste_flow=75,
        underflow_concentration=8000,
        mlvss=2400,
        target_srt=8,
    ),
    call(transfer.saturation, 20),
    call(transfer.kla_at_20, 300, 22),
    call(transfer.supply, 300, 20, 2, alpha=0.6, beta=0.95),
    call(clarifier.bulk_flux, 3000, 12),
    call(clarifier.Naito().effluent_solids, 3000, 0.1),
    call(sizing.sludge_mass, WATER, 15_000, 20, 14),
    call(sizing.phosphorus_balance, WATER, 14, 20, 14, phosphorus=sizing.PhosphorusRemoval(0.2, 1)),
    call(sizing.clarifier_area, VESILIND, 4000, 15_000, 2),
    call(sizing.least_cost, WATER, VESILIND, 15_000, 20, 14, 2),
    call(sizing.capacity, WATER, VESILIND, 11_400, 2400, 20, 14, 2, aeration=sizing.Aeration(8e6)),
    call(sizing.REACTOR_COST.price, 5000),
    call(DESIGN.at, 4000),
    call(nitrogen.least_srt, 14, 0.55, 0.4, ammonia=1),
    call(nitrogen.design, FEED, 15_000, 20, 14, 0.55),
    call(nitrogen.design, FEED, 15_000, 20, 14, 0.55, 0.4, 4),
    call(nitrogen.balanced_srt, FEED, 14, 0.55),
    call(sedimentation.cross_section, 3),
    call(sedimentation.settling_flow, VESILIND, 3, 2000),
    call(sedimentation.end_ratios, 1, 1, 0.05, 0.6),
    call(sedimentation.linearised, STAGE),
    call(sedimentation.uniform_growth, STAGE),
    call(sedimentation.nonlinear, STAGE),
    call(STAGE.settling, 2000),
    call(dynamics.daily, 10_000, 0.4),
    call(dynamics.pulse, 1, 3, start=0.5, duration=0.25),
    call(dynamics.interpolated, [0, 1, 2], [5, 6, 5]),
    call(dynamics.recovery_time, [0, 1, 2], [10, 50, 10], after=1, high=20),
    call(dynamics.steady_state, BUILT, DRY),
    call(dynamics.simulate, BUILT, DRY, 0.1, start=RUN.at(0)),
    call(TAKACS.velocity, 3000, 3000),
    call(LAYERED.blanket, [10, 500, 6000]),
    call(LAYERED.steady_profile, inflow=16_000, mlss=3000, underflow=6000),
    call(LAYERED.simulate, inflow=16_000, mlss=3000, underflow=6000, days=0.1),
    call(DRY.at, 1),
    call(asm1.matrix),
    call(asm1.composition),
    call(asm1.continuity, asm1.matrix()),
    call(asm1.rates, {"SS": 10, "XBH": 2000, "SO": 2}),
    call(asm1.batch, {"SS": 10, "XBH": 2000, "SNH": 20, "SALK": 7}, 240, 0.01),
    call(bsm1.Influent, 10_000, {"SS": 200, "SNH": 30}, [0, 1]),
    call(bsm1.weather, "dry"),
    call(bsm1.steady_state, bsm1.Plant()),
    call(asm1.Parameters().at, 12),
    call(bsm1.NITRATE_LOOP.sized_for, 5000),
    call(bsm1.from_design, FEED, nitrogen.design(FEED, 15_000, 20, 14, 0.55), DESIGN, 14),
    call(
        bsm1.simulate,
        bsm1.Plant(),
        bsm1.weather("dry").first(0.05),
        start=bsm1.steady_state(bsm1.Plant()),
    ),
    call(RUN.at, 0.05),
    call(RUN.blanket),
    call(bod_decay.plug_flow, 100, 1, 2),
    call(bod_decay.solids_fraction, 1000),
    call(bod_decay.average_solids, [0, 1, 4], [1200, 1000, 600]),
    call(bod_decay.FluidisedBed.from_decay, 41.6, 0.1, 756, 0.6),
    call(BED.bod, 1),
    call(CELLS.reynolds, 10),
    call(CELLS.sherwood, 10),
    call(CORRELATION.sherwood_area, CELLS, 0.05, 1, 1000),
    call(dimensionless.correlate, CELLS, 0.05, [4, 6, 6], [900, 700, 1500], [3, 4, 9]),
    call(RULE.second_time_constant, 1000),
    call(RULE.second_intercept, 96, 1000),
    call(RULE.bod, 96, 1000, 1),
    call(aeration.demand, BEST, cod_per_bod=1.47),
    call(aeration.smallest_tower, PLANT, 1, 1200, cod_per_bod=1.47),
    call(DEMAND.fresh_air, 0.1),
    call(DEMAND.rising_air, 0.1),
    call(uncertainty.vary, PLANT, {"feed": 250}),
    call(uncertainty.elasticities, lambda plant: plant.feed, PLANT, ["feed"]),
    call(uncertainty.sample, PLANT, {"feed": (200, 400)}, 2),
    call(uncertainty.best_effluent, BEST, PLANT),
    call(uncertainty.needed_factors, BEST, [PLANT]),
    call(uncertainty.failure_chance, [0.8, 1.1, 2.0], 1),
]
every_call = pytest.mark.parametrize(("function", "arguments"), CALLS)

WRONG = [math.nan, -math.inf, "12", 1j, {1.5}, [[1, 2], [3]], [1, None], TANK, settling.Vesilind]
# Of those: what one argument may be, and a class where any callable is taken on trust.
PASSABLE = [("state", TANK), ("base", TANK), ("low", -math.inf)]
PASSABLE += [(name, settling.Vesilind) for name in ("model", "progress", "controller")]
EXTREME = [None, True, -1, 0, 1e-300, 1e-12, 1.5, 1e12, 1e300, math.inf, [], [1, 2], [[1], [2]]]
MAY_BE_NEGATIVE = {"exponent", "reynolds_exponent", "schmidt_exponent", "growth_rate", "lost"}
MAY_BE_NEGATIVE |= {"Enzyme.rate", "gain", "bias"}


def numbers_in(result, name):
    """Each array of numbers in a result, with its name."""
    if is_dataclass(result):
        for key in [field.name for field in fields(result)] + list(getattr(result, "_derived", [])):
            yield from numbers_in(getattr(result, key), key)
    elif isinstance(result, tuple | list):
        for part in result:
            yield from numbers_in(part, name)
    elif np.asarray(result).dtype.kind in "iufc":
        yield name, np.asarray(result)


def outcome(function, arguments, name, value):
    """The result, checked; or None if it is refused in the proper way."""
    try:
        result = function(**arguments | {name: value})
    except InfeasibleError:
        return None
    except ValueError as error:
        assert re.search(rf"\b{name}\b", str(error)), f"{name}={value!r}: {error}"
        return None
    for key, values in numbers_in(result, function.__qualname__):
        assert np.isrealobj(values) and not np.isnan(values).any(), f"{name}={value!r}: {key}"
        assert key in MAY_BE_NEGATIVE or (values >= 0).all(), f"{name}={value!r}: {key}"
    assert not re.search(r"\bnan\b|object at|array\(|dtype", str(result)) or not is_dataclass(
        result
    )
    return result


def varied(arguments):
    """A flag is left alone, as any value has a truth."""
    return [name for name, value in arguments.items() if not isinstance(value, bool)]


def test_every_public_function_and_parameter_record_is_tried():
    tried = [each.values[0] for each in CALLS]
    for name in {function.__module__.split(".")[1] for function in tried}:
        module = importlib.import_module(f"sludgekit.{name}")
        for public in (getattr(module, each) for each in module.__all__):
            is_class = inspect.isclass(public) and not inspect.isabstract(public)
            is_parameters = is_class and hasattr(public, "__post_init__")
            if inspect.isfunction(public) or (is_parameters and public is not sizing.Design):
                assert public in tried


@every_call
def test_the_result_shows_itself(function, arguments):
    result = function(**arguments)
    if isinstance(result, Record):
        title, *lines = result._repr_mimebundle_()["text/plain"].splitlines()
        assert title == type(result).__name__
        assert lines and not re.search(r"object at|array\(|\bNone\b", "".join(lines))


@every_call
def test_the_wrong_kind_of_thing_is_refused_by_name(function, arguments):
    for name in varied(arguments):
        for value in WRONG:
            if (name, value) not in PASSABLE:
                with pytest.raises(ValueError, match=rf"\b{name}\b") as refusal:
                    function(**arguments | {name: value})
                assert not isinstance(refusal.value, InfeasibleError)


@every_call
def test_an_extreme_value_gives_a_sound_answer_or_a_reason(function, arguments):
    for name in varied(arguments):
        for value in EXTREME:
            outcome(function, arguments, name, value)


# Ratios, counts and fractions; and numbers whose unit is the caller's own.
WITHOUT_UNIT = re.compile(
    r".*(_tanks|_margin|fraction|factor|exponent|coefficient|ratio|recycle|biodegradable).*|efficiency|peclet"
    r"|clarifiers|reactors|units|stages|layers|count|seed|cost|tolerance|flux_rating|feed_level"
    r"|non_settleable|residue|step_feed|swing|alpha|beta|uptake|base|peak|mean|low|high"
    r"|gain|bias|f_P|eta_.|Y_H"
)


@every_call
def test_a_refusal_is_one_sentence_with_the_unit(function, arguments):
    numeric = [name for name in varied(arguments) if isinstance(arguments[name], int | float)]
    for name, value in itertools.product(numeric, (-1, math.nan, "12")):
        try:
            function(**arguments | {name: value})
        except ValueError as error:
            sentence = str(error)
            assert not re.search(r"\n|[.?] [A-Z]|[{}]", sentence)
            has_unit = re.search(r"(-1|nan|unit is|is in) ([^a-z]|[dgm]\b|m[L²³])", sentence)
            needs_none = WITHOUT_UNIT.fullmatch(name) or function in (
                sedimentation.end_ratios,
                bsm1.Fractionation,
            )
            assert has_unit or needs_none or isinstance(error, InfeasibleError), sentence


def array_arguments(function, arguments):
    parameters = inspect.signature(function).parameters
    takes_arrays = (ArrayLike, ArrayLike | None, Floats)
    return [name for name in arguments if parameters[name].annotation in takes_arrays]


@every_call
def test_lists_series_and_integer_arrays_give_what_an_array_gives(function, arguments):
    names = [name for name in array_arguments(function, arguments) if arguments[name] is not None]
    size = 3 if function != LAYERED.simulate else LAYERED.layers
    arrays = {
        name: np.array(arguments[name], dtype=float)
        * np.ones(size if np.ndim(arguments[name]) == 0 else 1)
        for name in names
    }
    expected = list(numbers_in(function(**arguments | arrays), ""))

    def as_series(values):
        # No two share an index, so any arithmetic between Series would align them into NaNs.
        return pd.Series(values, index=id(values) + np.arange(values.size))

    def as_integers(values):
        return values.astype(np.int32) if (values % 1 == 0).all() else values

    for convert in (np.ndarray.tolist, as_series, as_integers) if names else ():
        result = function(**arguments | {name: convert(each) for name, each in arrays.items()})
        for (_, found), (_, wanted) in zip(numbers_in(result, ""), expected, strict=True):
            np.testing.assert_array_equal(found, wanted)
        assert "dtype" not in repr(result).replace("dtype='<U", "")


@every_call
def test_arrays_that_do_not_fit_together_are_named(function, arguments):
    names = [
        n for n in array_arguments(function, arguments) if isinstance(arguments[n], int | float)
    ]
    for first, second in itertools.combinations(names, 2):
        arrays = {first: [arguments[first]] * 2, second: [arguments[second]] * 3}
        with pytest.raises(ValueError, match=rf"{first} \(2,\) and {second} \(3,\)"):
            function(**arguments | arrays)


def test_an_array_inside_a_record_is_named_when_it_does_not_fit():
    waters = sizing.Wastewater([450, 750], 0.07, 0.15)
    with pytest.raises(ValueError, match=r"water.cod \(2,\) and srt \(3,\)"):
        sizing.least_cost(waters, VESILIND, 15_000, [10, 15, 20], 14, 2.25)


def test_n_in_cubic_metres_per_kilogram_is_recognised():
    with pytest.raises(ValueError, match="n must be in m³/g"):
        settling.Vesilind(v0=191, n=0.343)


@every_call
def test_several_sludges_at_once_are_for_closed_forms_alone(function, arguments):
    closed_forms = clarifier.total_flux, sedimentation.settling_flow
    several = settling.Vesilind.from_dsvi([100, 150])
    for name, value in arguments.items():
        if not isinstance(value, settling.Vesilind):
            continue
        if function.__module__.startswith("sludgekit.sizing") or function in closed_forms:
            assert outcome(function, arguments, name, several) is not None
        else:
            with pytest.raises(ValueError, match=f"^{name} must be one"):
                function(**arguments | {name: several})


def test_several_doses_of_an_inhibitor_are_for_closed_forms_alone():
    doses = replace(GROWTH_LAWS[-1], inhibitor=[0, 7])
    one_by_one = [cstr.washout_srt(replace(doses, inhibitor=dose), 250) for dose in (0, 7)]
    assert cstr.washout_srt(doses, 250).tolist() == one_by_one
    with pytest.raises(ValueError, match=r"^growth must be one"):
        batch.grow(doses, 250, 5, [1])
    with pytest.raises(ValueError, match=r"^growth must be one"):
        replace(BUILT, growth=doses)


def test_a_long_row_of_flags_is_shown_as_a_count():
    tanks = cstr.steady_state(MONOD, 250, np.linspace(0.25, 10, 40), 0.25)
    assert re.search(r"washed_out +2 True, 38 False\n", str(tanks))


@pytest.mark.parametrize(
    ("refused", "sentence"),
    [
        (lambda: cstr.steady_state(MONOD, 250, -8, 1), "srt must be a positive number, not -8 d"),
        (lambda: replace(MONOD, mu_max=-2), "mu_max must be a positive number, not -2 /d"),
        (
            lambda: sizing.sludge_mass(WATER, 15_000, 20, 57),
            "temperature must be from 0 to 45 °C, not 57 °C",
        ),
        (
            lambda: sizing.sludge_mass(WATER, "15,000", 20, 14),
            "flow must be a positive number, not '15,000' (its unit is m³/d)",
        ),
        (
            lambda: replace(DRY, waste_flow=1e6),
            "waste_flow must be at most the flow of 10,000 m³/d, not 1,000,000 m³/d",
        ),
        (
            lambda: clarifier.separate(VESILIND, inflow=1, underflow=2, area=9, mlss=9, depth=3),
            "underflow must be less than inflow (1), not 2 (underflow is in m³/d)",
        ),
    ],
)
def test_how_a_refusal_reads(refused, sentence):
    with pytest.raises(ValueError) as refusal:
        refused()
    assert str(refusal.value) == sentence
