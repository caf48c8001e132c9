"""BKZ-420's exact sensitivities beside finite differences, both by machine code."""

import json
import time
from collections.abc import Callable

import flowsheet
from benchmarks.speed.ours import run_in

RESULTS = [
    "boiler.efficiency",
    "boiler.fuel_flow",
    "boiler.steam_pressure",
    "boiler.exit_gas_temperature",
    "furnace.gas_out.T",
    "sh1.water_out.T",
    "eco2.water_out.T",
    "ah.min_wall_temperature",
    "ah.dew_point",
    "id_fan.power",
]


def _least(task: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        task()
        times.append(time.process_time() - began)
    return min(times)


def measure() -> dict[str, float]:
    scheme = flowsheet.load("bkz420")
    run_in(scheme)
    inputs, steps = scheme.inputs, {}
    for path, value in inputs.items():
        step = 1e-6 * max(abs(value), scheme.quantity(path).scale)
        steps[path] = value + (step if scheme.quantity(path).admits(value + step) else -step)

    def finite() -> None:
        for path, value in steps.items():
            solution = scheme.solve(set={path: value})
            [solution[result] for result in RESULTS]

    exact = _least(lambda: scheme.solve().sensitivity(RESULTS), 2000)  # It compiles on the way.
    return {"inputs": len(inputs), "exact": exact, "finite": _least(finite, 3)}


if __name__ == "__main__":
    print(json.dumps(measure()))
