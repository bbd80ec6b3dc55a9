"""How every benchmark times its calls.

Times are CPU seconds of this process, so that other work on the machine counts for little.
"""

import time
from collections.abc import Callable
from typing import Any, NamedTuple


class Timed(NamedTuple):
    result: Any
    seconds: float


def timed(call: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Timed:
    """One run of `call`."""
    began = time.process_time()
    result = call(*arguments, **keywords)
    return Timed(result, time.process_time() - began)


def race(*calls: Callable[[], Any], repeats: int = 3) -> list[Timed]:
    """The quickest run of each call. They take turns, so that a busy spell slows them all."""
    turns = [[timed(call) for call in calls] for _ in range(repeats)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True)]
