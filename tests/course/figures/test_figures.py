"""The chapters' drawings, given more or less than the chapters give them."""

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from matplotlib.figure import Figure

from sludgekit import sedimentation, sizing
from sludgekit.course.figures import dynamics, pan_runs
from sludgekit.course.figures.sedimentation import profiles
from sludgekit.course.figures.sizing import cost_cases
from sludgekit.literature.heydweiller import chapter4
from sludgekit.literature.pan import runs
from sludgekit.settling import Vesilind

NAMES = [f"Q = {flow} L/h" for flow in range(8)]


def each(curve):
    return dict.fromkeys(NAMES, curve)


def costs(ax):
    water, sludge = sizing.Wastewater(750, 0.07, 0.15), Vesilind.from_dsvi(100)
    cost_cases(ax, each(sizing.least_cost(water, sludge, 10_000, 15, 14, 2.25)), "", 18_000)


def solids(ax):
    stage = chapter4.stages_of(chapter4.predicted(2, 1.0), 1.0)[0]
    profiles(ax, each(sedimentation.linearised(stage)))


@pytest.mark.parametrize(
    "draw",
    [
        costs,
        solids,
        lambda ax: dynamics.through_time(ax, [0, 1], each([1, 2]), ""),
        lambda ax: pan_runs.profile(ax, next(iter(runs.plant().values())), each([1, 2])),
        lambda ax: pan_runs.rates_by_flow(ax, *[pd.Series(range(8))] * 3),
    ],
)
def test_no_curve_is_left_out_for_want_of_a_style(draw):
    draw(ax := Figure().subplots())
    assert set(NAMES) <= {line.get_label() for line in ax.lines}


@pytest.mark.parametrize("count", [1, 4, 5])
def test_a_grid_takes_any_number_of_runs(count):
    plt.switch_backend("agg")
    pan_runs.bod_grid(dict(list(runs.plant().items())[:count]), first_figure=7)
    panels = plt.gcf().axes
    plt.close()
    assert [ax.get_yscale() for ax in panels] == ["log"] * count
    assert sum(bool(ax.get_xlabel()) for ax in panels) == min(count, 4)
