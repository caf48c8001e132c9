"""`python -m benchmarks.speed` writes docs/speed.md. It needs the `benchmark` extra.

With `--quick` it measures each thing once, leaves out the largest cases, and only prints.
"""

import argparse
import compileall
import math
import os
import statistics
import sys
import tempfile
from collections.abc import Iterator, Sequence
from typing import Any

from benchmarks.accuracy.page import table
from benchmarks.machine import machine
from benchmarks.speed import derivatives, parts, sweeping
from benchmarks.speed.processes import ROOT, best, measured, whole
from benchmarks.year import HOURS, run_year

BACK_ENDS = ("IF97::water", "water")
KU80_LOADS = [1 - 0.033 * i for i in range(1, 11)]
_SOLVE = "-m", "flowsheet", "solve", "bkz420"
_IMPORTS = "-c", "import casadi, networkx, scipy.sparse.linalg"


def _time(seconds: float) -> str:
    unit, factor = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{factor * seconds:.3g} {unit}".replace("1e+03", "1,000")


def _ratio(ratio: float) -> str:
    return f"{ratio:,.{2 if ratio < 2 else 1 if ratio < 100 else 0}f}"


def _faster(case: str, slow: float, quick: float) -> list[str]:
    return [case, _time(slow), _time(quick), _ratio(slow / quick)]


def _quickest(runs: Sequence[Any]) -> Any:
    """Of several runs over the same loads, the least time for each."""
    times = zip(*(run["seconds"] for run in runs), strict=True)
    return runs[0] | {"seconds": [*map(min, times)]}


def side_by_side(problem: str, rounds: int, warm_solves: int) -> tuple[Any, Any, float]:
    """Our best times, TESPy's best with either back end, and the largest gap between answers."""
    ours, theirs = [], []
    for _ in range(2):  # The first keeps the tapes, and the second their player.
        measured("probe", "ours", problem, 0)
    for _ in range(rounds):
        for fluid in BACK_ENDS:
            ours.append(measured("probe", "ours", problem, 500))
            theirs.append(measured("probe", fluid, problem, warm_solves))
    pairs = (zip(ours[0]["answers"], run["answers"], strict=True) for run in theirs)
    gap = max(abs(a / b - 1) for run in pairs for a, b in run)
    if gap > 2e-3:
        sys.exit(f"error: the answers to {problem} differ by {gap:.2%}, so the times mean nothing")
    return best(ours), best(theirs), gap


def beside_tespy(small: tuple[Any, Any, float], is_quick: bool) -> Iterator[str]:
    (ours, theirs, _), others = small, {"`segs6`": side_by_side("cycle", 1, 3)}
    if not is_quick:
        others["100 exchangers"] = side_by_side("chain", 1, 2)
    gap = max(run[2] for run in (small, *others.values()))
    # In turn, as a shared machine's speed drifts. The first sweep fills the cache.
    turns = [
        (measured("sweeping"), measured("probe", fluid, "ku80", 10)) for fluid in 2 * BACK_ENDS
    ]
    sweep, beside_sweep = (best(list(runs)) for runs in zip(*turns, strict=True))
    words = "loads", "ku80", "boiler.load", *KU80_LOADS
    loads = _quickest([measured(*words) for _ in range(2)])["seconds"]
    uncached = best([measured("probe", "ours", "ku80", 0, FLOWSHEET_CACHE="0") for _ in range(3)])
    yield "## Beside TESPy"
    yield (
        "Both get the same problems, with given UA and end-point log-mean differences; the answers "
        f"agree within {100 * gap:.2f} %. TESPy gets start values, ideal mixing, no "
        "post-processing, and whichever of two water back ends is quicker in each row. A warm "
        "solve changes the gas flow by 1 % and converges fully. The sweep and the geometric KU-80 "
        "stand beside that same solve of TESPy's. For `segs6`, both get the same off-design laws; "
        "its build includes the design, the first solve is at 75 % load, and a warm solve changes "
        "the load by 1 %."
    )
    warm = theirs["warm"]
    rows = [
        _faster("KU-80, warm solve", warm, ours["warm"]),
        _faster(
            f"KU-80, per point of a sweep of {sweeping.POINTS:,}",
            beside_sweep["warm"],
            sweep["point"],
        ),
        _faster(
            "geometric KU-80, from rated to 0.97 … 0.67, median", warm, statistics.median(loads)
        ),
        _faster("KU-80, build and first solve", theirs["first"], ours["first"]),
        _faster("the same without the cache", theirs["first"], uncached["first"]),
        _faster("KU-80, whole process", theirs["whole"], ours["whole"]),
    ]
    for name, (ours, theirs, _) in others.items():
        rows.append(_faster(f"{name}, warm solve", theirs["warm"], ours["warm"]))
        rows.append(_faster(f"{name}, build and first solve", theirs["first"], ours["first"]))
    yield table(["case", "TESPy", "ours", "times faster"], rows)
    yield (
        "The sweep takes the gas flow to 67 % on one core, and writes its file. Its points lie "
        f"so close that each needs {sweep['residuals']:.1f} residuals. The bare calls of compiled "
        f"equations, results and checks take {_time(sweep['bare'])} a point. The first sweep in a "
        f"process, which also builds and loads them, takes {_time(sweep['first'])} a point."
    )


def machine_code() -> Iterator[str]:
    words = "loads", "bkz420", "boiler.load", 0.99, 0.5
    runs = [(measured(*words, FLOWSHEET_COMPILE="0"), measured(*words)) for _ in range(3)]
    slow, quick = map(_quickest, zip(*runs, strict=True))
    pairs = zip(slow["answers"], quick["answers"], strict=True)
    gaps = [abs(a - b) for a, b in pairs if math.isfinite(a)]
    if not all(gap < 1e-9 for gap in gaps):
        sys.exit("error: machine code and the interpreter disagree, so the times mean nothing")
    slopes = measured("derivatives")
    yield "## Machine code"
    yield (
        "Equations that a process evaluates often are compiled, and then a warm solve is one call "
        "of machine code. `FLOWSHEET_COMPILE=0` in the environment turns that off. In these solves "
        f"of BKZ-420, all values agree within {max(gaps):.0e} of their size."
    )
    cases = "load changed by 1 %", "from rated to half load"
    rows = [_faster(*row) for row in zip(cases, slow["seconds"], quick["seconds"], strict=True)]
    yield table(["case", "interpreted", "compiled", "times faster"], rows)
    yield (
        f"Exact sensitivities of {len(derivatives.RESULTS)} results to {slopes['inputs']} inputs "
        f"take {_time(slopes['exact'])}; one-sided differences take {_time(slopes['finite'])}."
    )


def commands(their_warm: float, rounds: int) -> Iterator[str]:
    short = run_year(hours=HOURS // 10)
    year = min((run_year() for _ in range(rounds + 1)), key=lambda year: year.seconds)
    solves, imports, empty, uncached = [], [], [], []
    for _ in range(4 * rounds):
        solves.append(whole(*_SOLVE))
        imports.append(whole(*_IMPORTS))
        uncached.append(whole(*_SOLVE, FLOWSHEET_CACHE="0"))
        with tempfile.TemporaryDirectory() as folder:
            empty.append(whole(*_SOLVE, FLOWSHEET_CACHE=folder))
    solve, floor, first = best(solves), best(imports)["seconds"], best(empty)["seconds"]
    libraries = "importing casadi, networkx and SciPy's sparse solvers"
    yield "## Whole commands"
    rows = [
        [command, _time(seconds), f"{beside}: {_time(other)}", _ratio(seconds / other)]
        for command, seconds, beside, other in (
            ("`flowsheet solve bkz420`", solve["seconds"], libraries, floor),
            ("the same with an empty cache", first, "the same", floor),
            ("the same without a cache", best(uncached)["seconds"], "the same", floor),
            (
                f"`flowsheet sweep` of {HOURS:,} hours of `bkz420`, on all cores, by the clock",
                year.seconds,
                "TESPy's warm solve of KU-80",
                their_warm,
            ),
        )
    ]
    yield table(["command", "time", "beside", "times as long"], rows)
    yield (
        f"The solve needs {solve['megabytes']:.0f} MB. The sweep solves {year.solved:,} cases in "
        f"{_time(year.cpu_seconds)} of processor time and {year.all_processes:.0f} MB; a tenth of "
        f"them needs {short.all_processes:.0f} MB."
    )


def growth(is_quick: bool) -> Iterator[str]:
    yield "## Growth with size"
    yield "Geometric banks in counterflow series."
    counts = (30, 300) if is_quick else (30, 300, 3000)
    sizes = {n: best([measured("probe", "ours", n, 20) for _ in range(2)]) for n in counts}
    rows = [
        [f"{n:,}", _time(run["first"]), _time(run["warm"]), f"{run['megabytes']:.0f} MB"]
        for n, run in sizes.items()
    ]
    yield table(["banks", "build and first solve", "warm solve", "peak memory"], rows)


def sections(is_quick: bool) -> Iterator[str]:
    for package in ("flowsheet", "elements", "schemes"):
        compileall.compile_dir(ROOT / package, quiet=1)  # As an installation does.
    rounds = 1 if is_quick else 2
    small = side_by_side("ku80", rounds, 10)
    yield "# Speed"
    yield (
        f"`python -m benchmarks.speed` writes this page. Measured on {machine('tespy')}. Unless "
        "a row says otherwise, times are the best of several processor times on one thread, in "
        "fresh processes with a warm [cache](architecture.md#the-cache), and warm solves are timed "
        "once compiled."
    )
    yield from beside_tespy(small, is_quick)
    yield from machine_code()
    yield from commands(small[1]["warm"], rounds)
    yield from growth(is_quick)
    if not is_quick:
        yield from parts.section()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--quick", action="store_true")
    is_quick, page = parser.parse_args().quick, []
    with tempfile.TemporaryDirectory() as cache:
        os.environ["FLOWSHEET_CACHE"] = cache
        for block in sections(is_quick):
            print(block, end="\n\n", flush=True)
            page.append(block)
    if not is_quick:
        (ROOT / "docs" / "speed.md").write_text("\n\n".join(page) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
