"""A sweep's cost per point on one core, beside the calls of compiled templates that it makes."""

import json
import time

import numpy as np

import flowsheet
from benchmarks.speed.ours import RESULTS, ku80
from flowsheet.solver.many import ManyCases
from flowsheet.system.compiled.calls import Calls
from flowsheet.system.compiled.lanes import LANES, vectors
from flowsheet.system.evaluator import Floats

POINTS = 10_000
_REPEATS = 1000


def _bare(calls: Calls, values: Floats, lanes: int = LANES) -> float:
    """Seconds for each case. Each template's instances are repeated, to leave Python out."""
    seconds, outputs, spread = 0.0, vectors(_REPEATS * calls.size), vectors(len(values))
    spread[: lanes * len(values)] = np.repeat(values, lanes)
    for part in calls.parts:
        slots, times = np.tile(part.slots, (_REPEATS, 1)), []
        for _ in range(3):
            began = time.process_time()
            part.code(spread.ctypes.data, slots.ctypes.data, outputs.ctypes.data, len(slots))
            times.append(time.process_time() - began)
        seconds += min(times) / _REPEATS / lanes
    return seconds


def measure() -> dict[str, float]:
    scheme, times = ku80(), []
    ends = scheme.inputs["gas.m"], 0.67 * scheme.inputs["gas.m"]
    for _ in range(6):
        began = time.process_time()
        grid = {"gas.m": f"{ends[0]}:{ends[1]}:{POINTS}"}
        sweep = flowsheet.sweep(scheme, grid=grid, get=RESULTS, workers=1)
        times.append((time.process_time() - began) / POINTS)
        assert not sweep.failed
    rated = scheme.solve()
    many = ManyCases.like(rated, ["gas.m"], RESULTS)
    assert many is not None
    assert many.solve_all(np.linspace(*ends, POINTS)[:, None], rated).solved.all()
    abreast, (residuals, jacobians), values = (
        many._pacer.abreast,
        many.tally / POINTS,
        rated._complete,
    )
    assert abreast is not None
    reading = abreast.reading
    once = [abreast.limits, *reading.stages, reading.refusals, reading.warnings]
    bare = sum(_bare(calls, values) for calls in once) + residuals * _bare(abreast.quick, values)
    bare += jacobians * _bare(many._engine.plan.jacobian.entries, values, lanes=1)
    return {"first": times[0], "point": min(times), "bare": bare, "residuals": residuals}


if __name__ == "__main__":
    print(json.dumps(measure()))
