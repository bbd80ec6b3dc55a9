"""Vary the parameters of any record: one at a time, or all together over their ranges."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import fields, is_dataclass, replace
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from sludgekit._core import checks
from sludgekit._core.arrays import as_array

Base = TypeVar("Base")

_NUDGE = 1e-3  # of a parameter's logarithm: far above the noise of an optimum
_MOST_SAMPLES = 10_000


def vary(base: Base, changes: Mapping[str, float]) -> Base:
    """A copy of a record with new values for the parameters named.

    >>> from sludgekit import kinetics, settling, tower
    >>> plant = tower.Plant(kinetics.Monod(2.4, 100), settling.Vesilind(190, 3e-4), 1e4, 300, 20)
    >>> slow = vary(plant, {"growth.mu_max": 1.2, "feed": 250})
    >>> slow.growth.mu_max, slow.feed
    (1.2, 250)
    """
    _require_paths(base, Mapping, changes=changes)
    for path, value in changes.items():
        _value(base, path)
        base = _replaced(base, path, value)
    return base


def elasticities(
    model: Callable[[Base], float], base: Base, parameters: Collection[str]
) -> dict[str, float]:
    """The percentage by which `model(base)` moves for 1% more of each parameter, one at a time.

        E = ∂ ln(result) / ∂ ln(parameter)

    by central differences. The result must be positive. A negative parameter grows in size.

    >>> from sludgekit import kinetics
    >>> law = kinetics.Monod(mu_max=2.4, half_saturation=100)
    >>> found = elasticities(lambda law: law.rate(25), law, ["mu_max", "half_saturation"])
    >>> {name: round(value, 3) for name, value in found.items()}
    {'mu_max': 1.0, 'half_saturation': -0.8}
    """
    if not callable(model):
        raise ValueError("model must be a function of the base record")
    _require_paths(base, Collection, parameters=parameters)

    def log_result(path: str, nudge: float) -> float:
        result = model(vary(base, {path: _value(base, path) * math.exp(nudge)}))
        checks.kind(float, result=result)
        checks.positive(result=result)
        return math.log(result)

    return {
        path: (log_result(path, _NUDGE) - log_result(path, -_NUDGE)) / (2 * _NUDGE)
        for path in parameters
    }


def sample(
    base: Base, ranges: Mapping[str, tuple[float, float]], count: int, *, seed: int = 0
) -> list[Base]:
    """Copies of a record, each parameter spread evenly and independently over its (low, high).

    The points are a scrambled Halton sequence, which leaves fewer gaps than random numbers do.
    The same seed gives the same copies, and a larger `count`, up to 10,000, adds to them.
    """
    from scipy.stats import qmc  # slow to import

    checks.count(_MOST_SAMPLES, count=count)
    if not isinstance(seed, Integral) or seed < 0:
        raise ValueError(f"seed must be a whole number, 0 or more, not {seed!r}")
    _require_paths(base, Mapping, ranges=ranges)
    if not ranges:
        raise ValueError("ranges must name at least one parameter")
    for path, ends in ranges.items():
        checks.finite(**{path: ends})
        if np.shape(ends) != (2,) or ends[0] > ends[1]:
            raise ValueError(f"the range of {path} must be (low, high), not {ends!r}")
        for end in ends:  # an impossible end is refused even if no point falls near it
            vary(base, {path: end})
    low, high = as_array(list(ranges.values())).T
    # Before scipy 1.15 there is no `rng=`, and a bare number for `seed=` gives other points.
    sequence = qmc.Halton(len(ranges), seed=np.random.default_rng(seed))
    points = low + (high - low) * sequence.random(count)
    return [vary(base, dict(zip(ranges, point, strict=True))) for point in points.tolist()]


def _require_paths(base: Any, kind: type, **argument: Any) -> None:
    """A record, and a dict or a list of paths into it."""
    if not is_dataclass(base) or isinstance(base, type):
        raise ValueError(f"base must be a record of parameters, not a {type(base).__name__}")
    ((name, paths),) = argument.items()
    is_collection = isinstance(paths, kind) and not isinstance(paths, str)
    if not (is_collection and all(isinstance(path, str) for path in paths)):
        form = "dict keyed by" if kind is Mapping else "list of"
        raise ValueError(f"{name} must be a {form} paths, such as 'growth.mu_max'")


def _value(record: Any, path: str) -> float:
    for name in path.split("."):
        known = [field.name for field in fields(record)] if is_dataclass(record) else []
        if name not in known:
            choices = f": choose from {', '.join(known)}" if known else ""
            raise ValueError(f"{type(record).__name__} has no parameter {name!r}{choices}")
        record = getattr(record, name)
    if not isinstance(record, Real):
        raise ValueError(f"{path} must name a number, not a {type(record).__name__}")
    return float(record)


def _replaced(record: Any, path: str, value: Any) -> Any:
    name, _, rest = path.partition(".")
    new = _replaced(getattr(record, name), rest, value) if rest else value
    return replace(record, **{name: new})
