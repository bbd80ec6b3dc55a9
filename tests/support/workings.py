"""Each numerical problem, worked from its numbers as printed, as a careful student would.

Each function takes the numbers that its question prints. Where the chapter works by hand, so does
the function; where it calls a model, the function calls it with nothing but those numbers.
"""

from bisect import bisect
from dataclasses import replace
from functools import cache
from itertools import count
from math import ceil, exp, log, pi, sqrt

import numpy as np
from scipy.optimize import brentq, curve_fit

from sludgekit import (
    batch,
    bsm1,
    clarifier,
    cstr,
    dynamics,
    sedimentation,
    sizing,
    tower,
    uncertainty,
)
from sludgekit.kinetics import Monod
from sludgekit.literature import ekama, heydweiller, oxygen_example
from sludgekit.literature.heydweiller import chapter2, chapter4
from sludgekit.settling import Vesilind
from sludgekit.units import HOUR
from tests.support import chapter_20


def monod(top, ks, s):
    return top * s / (ks + s)


def seed_for_a_shift(s0, s, hours, *constants):
    def left(seed):
        return batch.grow(Monod(*constants), s0, seed, [hours / 24]).substrate[0]

    return brentq(lambda seed: left(seed) - s, 1, 2000, rtol=1e-7)


def tank_volume(q, s0, s, x, top, ks, kd, y):
    age = 1 / (monod(top, ks, s) - kd)
    return q * age * y * (s0 - s) / (1 + kd * age) / x


def cells_grown(cod, age):
    """Chapter 3's heterotrophs: the COD removed, and that which becomes sludge."""
    removed = cod - 25 * (1 / age + 0.05) / (4 - 1 / age - 0.05)
    return removed, removed * 0.64 * (1 + 0.2 * 0.05 * age) / (1 + 0.05 * age)


def daily_oxygen(q, cod, nitrogen, age):
    removed, cells = cells_grown(cod, age)
    left = 3 * (1 / age + 0.05) / (1 - 1 / age - 0.05)
    nitrified = nitrogen - oxygen_example.PROCESS.nitrogen_content * cells - left
    return q * (removed - cells + 4.57 * nitrified) / 1000


def winter_tank(q, top, ammonia, x, _supply):
    age = 1 / (monod(top, 3, ammonia) - 0.05)
    return q * age * cells_grown(250, age)[1] / 1.42 / x


def thickest_underflow(k, _ten, _seven, b, u):
    dip = (u / ((b - 1) * k * 1e7)) ** (-1 / b)
    return dip * (u + k * 1e7 * dip**-b) / u


def least_area(q, x, dsvi, percent):
    r, sludge = percent / 100, Vesilind.from_dsvi(dsvi)
    flux = clarifier.yoshioka_tangent(sludge, x * (1 + r) / r).flux
    return max((1 + r) * q * x / flux, q / sludge.velocity(x))


def clarifier_for_clarity(q, r, x, s, share, standard, scale, rate):
    return (1 + r) * q / 24 * log(scale * sqrt(x) * share / (standard - s)) / rate


def smallest_plant(q, feed, standard):
    plant = tower.Plant(heydweiller.GROWTH, heydweiller.POOR_SLUDGE, q, feed, standard)
    return tower.optimize(plant).total_volume


def top_stage(q, r, s1, _one, s2, _two, x, _again):
    return (1 + r) * q * 0.5 * (s1 - s2) / (monod(2.4, 100, s2) * x)


def thick_first_stage(_one, percent, s0, r, xu, sn, s1, y):
    f = percent / 100
    return (r * xu + y * (f * s0 + r * sn - (f + r) * s1)) / (f + r)


@cache
def tower_volume(q, feed, stages):
    return tower.optimize(replace(chapter2.PLANT, flow=q, feed=feed), stages).total_volume


def fewest_stages(room, q, feed):
    return next(stages for stages in count(1) if tower_volume(q, feed, stages) <= room)


def settling_number(v, percent, q, r, x, _table):
    diameter = (2 * v / (percent / 100) / pi) ** (1 / 3)
    return 154.08 * exp(-0.000379 * x) * pi * diameter**2 / 4 / ((1 + r) * q)


def least_peclet(v, q, mean, top, _table):
    def held(peclet):
        stage = sedimentation.Stage(heydweiller.TOWER_SLUDGE, v, q, top, peclet)
        return sedimentation.nonlinear(stage).mean

    return brentq(lambda peclet: held(peclet) - mean, 0, 5, rtol=1e-7)


def scale_up(q, stages, peclet):
    plant = replace(chapter4.PLANT, flow=q)
    return tower.optimize(plant, int(stages), peclet, series=True).total_volume


def time_constant(*numbers):
    return -1 / np.polyfit(np.array(numbers[1:6]) / 60, np.log(numbers[7:]), 1)[0]


def plug_flow_tank(q, r, inlet, percent, t, s):
    return (1 + r) * q * t / 24 * log(inlet * (1 - percent / 100) / s)


def outlet_bod(s0, x, hours):
    return s0 * exp(-1.2 / 1.94 - (hours - 1.2) / (1.94 * 7 / 2.1 * x / 1100))


def sludge_held(q, age, temperature, cod, fus, fup, iss):
    kd = 0.24 * 1.029 ** (temperature - 20)
    active = q * cod * (1 - fus - fup) * 0.45 * age / (1 + kd * age)
    return active * (1.15 + 0.2 * kd * age) + q * age * (cod * fup / 1.48 + iss)


def area_for_the_peak(q, peak, x, _zero, v0, n, rating):
    return peak * q * 1000 / 24 / (rating * v0 * exp(-n * x))


def cheapest_reactor(q, age, temperature, dsvi, peak):
    brief = ekama.SETTLED, Vesilind.from_dsvi(dsvi), 1000 * q, age, temperature, peak
    return sizing.least_cost(*brief, clarifiers=3).volume


def rate_a_plant(v, a, age, temperature, dsvi, peak, rating):
    plant = ekama.SETTLED, Vesilind.from_dsvi(dsvi), v, a, age, temperature, peak
    return sizing.capacity(*plant, flux_rating=rating).flow / 1000


def return_pumps(dsvi, age):
    sludge = Vesilind.from_dsvi(dsvi)
    rated = sizing.capacity(ekama.RAW, sludge, 11_400, 2400, age, 14, 2.25)
    duty = {"flow": 2.25 * rated.flow, "area": 2400, "mlss": rated.concentration}
    return clarifier.least_return_flow(sludge, **duty) / 1000


def the_town_grows(q, added, dsvi):
    sludge, mass = Vesilind.from_dsvi(dsvi), sizing.sludge_mass(ekama.RAW, 1000 * q, 20, 14).tss
    return mass * sludge.n / log(0.8 * sludge.v0 * (2400 + added) / (2250 * q)) - 11_400


def air_for_a_tank(q, s0, s, kilograms, per_bod, per_solids, in_air, percent):
    return (per_bod * q * (s0 - s) - per_solids * 1000 * kilograms) / (in_air * percent / 100)


def margin_for_a_bad_case(_standard, top, feed):
    real = uncertainty.vary(chapter2.PLANT, {"growth.mu_max": top, "feed": feed})
    (factor,) = uncertainty.needed_factors(tower.optimize(chapter2.PLANT), [real])
    return ceil(100 * factor) / 100


def filling_rate(q, returned, x, area):
    limit = clarifier.limiting_flux(dynamics.Takacs().hindered, returned / area).flux
    return ((q + returned) * x - area * limit) / 24_000


def stepped_liquor(x, percent, r):
    return 3 * x / (2 * (1 + r) / (1 - percent / 100 + r) + 1)


def least_step_feed(peak, highest):
    settler = dynamics.BurgerDiehl(dynamics.Takacs(), area=400, depth=3)
    plant = dynamics.Plant(heydweiller.GROWTH, settler, 4000, stages=3)
    dry = dynamics.Conditions(flow=10_000, feed=300, return_flow=6000, waste_flow=80)
    start = dynamics.steady_state(plant, dry)
    raining = dynamics.pulse(0, 1, start=6 * HOUR, duration=12 * HOUR, ramp=HOUR)
    rain = 1 + (peak - 1) * raining

    def holds(percent):
        storm = dry.but(flow=10_000 * rain, feed=300 / rain, step_feed=percent / 100 * raining)
        run = dynamics.simulate(plant, storm, 20 * HOUR, start=start, tolerance=1e-3)
        return run.blanket().max() <= highest

    return bisect(range(101), False, 55, 85, key=holds)


def regrowth(percent, age, kd, still_missing):
    return log(percent / still_missing) / (1 / age + kd)


def zone_velocity(*numbers):
    minutes, cm = numbers[:9], numbers[9:]
    return 0.6 * (cm[2] - cm[6]) / (minutes[6] - minutes[2])


def half_saturation(*numbers):
    (_, ks), _ = curve_fit(lambda s, top, ks: monod(top, ks, s), numbers[:6], numbers[6:], (4, 40))
    return ks


def cylinders_to_pumps(*numbers):
    solids, speeds, (q, x, a) = 1000 * np.array(numbers[:5]), np.array(numbers[5:10]), numbers[10:]
    slope, intercept = np.polyfit(solids, np.log(24 * speeds), 1)
    return clarifier.least_return_flow(Vesilind(exp(intercept), -slope), flow=q, area=a, mlss=x)


def volume_index(clean, dried, ml, _ignited, blank, settled, _minutes):
    return settled / 2 / ((dried - clean + blank / 1000) / (ml / 1000))


def wasting(q, v, x, _volatile, xe, xu, age):
    def sludge_age(waste):
        outlets = {"waste_flow": waste, "underflow_concentration": xu, "effluent_solids": xe}
        return cstr.sludge_age(volume=v, biomass=x, flow=q, **outlets)

    return brentq(lambda waste: sludge_age(waste) - age, 0, q)


def aerators(x, sour, temperature, saturation, alpha, beta, _twenty, held):
    return x / 1000 * sour / (alpha * 1.024 ** (temperature - 20) * (beta * saturation - held))


def nitrifiers(top, cold):
    """Their growth and decay rates, 1/d, and half-saturation, mg N/L."""
    return top * 1.123 ** (cold - 20), 0.04 * 1.029 ** (cold - 20), 1.123 ** (cold - 20)


def room_without_air(age, cold, _twenty, top, safety):
    mu, decay, _ = nitrifiers(top, cold)
    return 1 - safety * (decay + 1 / age) / mu


def nitrate_left(q, cold, made, active, anoxic, readily, a, r):
    slow = 0.101 * 1.08 ** (cold - 20) * anoxic * active / q
    return made - (1 - 1.48 * 0.45) * readily / 2.86 - slow + (2 * a + r) / 2.86


def air_for_nitrogen(q, tkn, sludge, ammonia, inert, nitrate):
    made = tkn - sludge - ammonia - inert
    return q * (4.57 * made - 2.86 * (made - nitrate))


def a_tighter_permit(anoxic, cold, ammonia):
    mu, decay, kn = nitrifiers(0.45, cold)
    return 1 / ((1 - anoxic) * monod(mu, kn, ammonia) - decay)


def most_wasting(air, _tank, limit):
    def ammonia(waste):
        plant = bsm1.Plant(waste_flow=waste, kla=(0, 0, 240, 240, air))
        return bsm1.steady_state(plant).effluent["SNH"]

    return brentq(lambda waste: ammonia(waste) - limit, 350, 700, rtol=1e-7)


def quality_index(q, tss, cod, bod, tkn, nitrate):
    return q * (2 * tss + cod + 2 * bod + 30 * tkn + 10 * nitrate) / 1000


def pi_command(gain, integral_time, set_point, resting, reading, minutes, _per_day):
    return resting + gain * (set_point - reading) * (1 + minutes / integral_time)


def least_oxygen(waste, limit):
    def ammonia(oxygen):
        plant = bsm1.Plant(waste_flow=waste, loops=[replace(bsm1.OXYGEN_LOOP, set_point=oxygen)])
        return bsm1.steady_state(plant).effluent["SNH"]

    return brentq(lambda oxygen: ammonia(oxygen) - limit, 0.4, 2, rtol=1e-7)


WORKINGS = {
    (1, 2): lambda top, ks, kd, s: 24 * log(2) / (monod(top, ks, s) - kd),
    (1, 3): lambda s0, x0, y, s: x0 + y * (s0 - s),
    (1, 4): seed_for_a_shift,
    (2, 2): lambda v, x, q, qw, xu, xe: v * x / (qw * xu + (q - qw) * xe),
    (2, 3): lambda top, ks, kd, s: 1 / (monod(top, ks, s) - kd),
    (2, 4): tank_volume,
    (3, 2): daily_oxygen,
    (3, 3): winter_tank,
    (4, 2): lambda q, r, x, a: (1 + r) * q * x / a / 24_000,
    (4, 3): thickest_underflow,
    (4, 4): least_area,
    (5, 2): clarifier_for_clarity,
    (5, 3): smallest_plant,
    (6, 2): top_stage,
    (6, 3): thick_first_stage,
    (6, 4): fewest_stages,
    (7, 2): settling_number,
    (7, 3): least_peclet,
    (7, 4): scale_up,
    (8, 2): lambda v, q, r, percent: 0.6 * percent * v / ((1 + r) * q),
    (8, 3): time_constant,
    (8, 4): plug_flow_tank,
    (9, 2): lambda nu, microns, u, *_diffusivity: u * microns * 1e-4 / nu,
    (9, 3): outlet_bod,
    (9, 4): lambda s0, hours, _figure, s: 1603.2 * log(4.1849 * log(s0 / s) / hours),
    (10, 2): sludge_held,
    (10, 3): area_for_the_peak,
    (10, 4): cheapest_reactor,
    (11, 2): rate_a_plant,
    (11, 3): return_pumps,
    (11, 4): the_town_grows,
    (12, 2): air_for_a_tank,
    (12, 3): margin_for_a_bad_case,
    (13, 2): filling_rate,
    (13, 3): stepped_liquor,
    (13, 4): least_step_feed,
    (13, 5): regrowth,
    (14, 2): zone_velocity,
    (14, 3): half_saturation,
    (14, 4): cylinders_to_pumps,
    (16, 2): volume_index,
    (16, 3): wasting,
    (16, 4): aerators,
    (17, 2): room_without_air,
    (17, 3): nitrate_left,
    (17, 4): air_for_nitrogen,
    (17, 5): a_tighter_permit,
    (18, 2): lambda y: (1 - y) / (2.86 * y),
    (18, 3): lambda x, ammonia, oxygen: monod(0.5, 1, ammonia) * monod(x, 0.4, oxygen) / 0.24,
    (18, 4): most_wasting,
    (19, 2): quality_index,
    (19, 3): pi_command,
    (19, 4): least_oxygen,
    (20, 2): chapter_20.waste_flow,
    (20, 3): chapter_20.morning_rise,
    (20, 4): chapter_20.least_carbon,
}
