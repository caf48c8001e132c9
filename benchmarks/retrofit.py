"""`python -m benchmarks.retrofit` runs the BKZ-420 studies and writes docs/retrofit-study.md.

With the argument `unit`, it rewrites only the section on the whole unit.
"""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks import coil_steam
from benchmarks.accuracy.page import table
from benchmarks.machine import machine
from elements.economics.discounting import break_even_life
from flowsheet import SolveError, Study, StudyResult, load, optimize
from flowsheet.studies.optimization.result import Variant
from schemes.bkz420.costs import PUBLISHED_COSTS, break_even_heater_life, load_modes
from schemes.bkz420.study import retrofit_study
from schemes.bkz420.turbine import SECTIONS
from schemes.bkz420.unit import COIL_BLEED
from schemes.bkz420.unit_study import FULL_POWER, unit_retrofit_study

BASE, *RETROFITS = PUBLISHED_COSTS
STARTS, UNIT_STARTS = 5, 3
UNIT_HEADING = "## Ranking of the whole unit"

# Table 4.7 of the source: fuel in kg/s and the power of all fans in kW, at 100 % and 75 % load.
_PUBLISHED_USE = {
    "bkz420": ((19.2, 2591 + 385), (14.6, 1793 + 264)),
    "bkz420-hot-air": ((19.52, 2968 + 711 + 729), (14.74, 2036 + 469 + 541)),
    "bkz420-warm-air": ((19.44, 2886 + 416 + 528), (14.64, 2100 + 277 + 465)),
    "bkz420-feedwater": ((19.6, 2875 + 389), (14.82, 2094 + 258)),
    "bkz420-cascade": ((19.3, 3154 + 542), (14.5, 2145 + 358)),
}
_FUEL = "fuel, its handling, ash and fees"
_GROUPS: Mapping[str, Callable[[str], bool]] = {
    _FUEL: lambda term: term.startswith(("fuel_", "ash_", "so2_")),
    "fan power, beyond the base plant's": lambda term: term == "fan_costs",
    "steam for the coil": lambda term: term == "steam_costs",
    "replacing the air heater `ah`": lambda term: term == "ah_repair",
    "other repairs": lambda term: term.endswith("_repair"),
    "capital charge": lambda term: term.endswith("_capital"),
}


def _short(name: str) -> str:
    return name.removeprefix(BASE).lstrip("-").replace("-", " ") or "base"


def _millions(roubles: float | None, sign: str = "") -> str:
    return "infeasible" if roubles is None else f"{roubles / 1e6:{sign}z.2f}"


def _by_retrofit(corner: str, rows: Mapping[str, Callable[[str], str]]) -> str:
    cells = [[label, *map(cell, RETROFITS)] for label, cell in rows.items()]
    return table([corner, *map(_short, RETROFITS)], cells)


def _grouped(variant: Variant) -> dict[str, float]:
    sums = dict.fromkeys(_GROUPS, 0.0)
    for term, cost in variant.terms.items():
        sums[next(group for group, holds in _GROUPS.items() if holds(term))] += cost
    return sums


def _over_year(variant: Variant, path: str) -> float:
    return sum(3600 * mode["costs.hours"] * mode[path] for mode in variant.solutions.values())


def _cost_with(study: Study, name: str, design: Mapping[str, float]) -> float | None:
    """The least cost with the design held, or None if no operation then keeps the margin."""
    try:
        return optimize(study, set=design, variants=[name]).best.objective
    except SolveError as error:
        if "no point was found that meets" not in str(error):
            raise
        return None


def _timing(study: str) -> str:
    command = [sys.executable, "-m", "flowsheet", "optimize", study, "--json", "--workers", "1"]
    subprocess.run(command, check=True, capture_output=True)  # It fills the cache.
    before = os.times()
    subprocess.run(command, check=True, capture_output=True)
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    return f"It takes {cpu:.0f} s of CPU in one process, with a warm cache, on {machine()}."


def _solved(study: Study, starts: int) -> StudyResult:
    result = optimize(study, starts=starts)
    if result.unsolved:
        raise SolveError("; ".join(f"{one.name}: {one.cause}" for one in result.unsolved))
    return result


def _agreement(result: StudyResult) -> str:
    searched = [one for one in result.variants if one.status == "optimal"]
    reached = [(x, one.objective) for one in searched for x in one.start_objectives]
    gaps = [x - best for x, best in reached if x is not None and x - best < 1e-7 * best]
    return (
        f"With `--starts {len(reached) // len(searched)}`, {len(gaps)} of the retrofits' "
        f"{len(reached)} searches reach their optimum,\nwithin {max(gaps):.2f} roubles."
    )


def ranking(result: StudyResult) -> str:
    base, published = result[BASE], sorted(PUBLISHED_COSTS, key=PUBLISHED_COSTS.__getitem__)
    rows = [
        [
            f"`{one.name}`",
            str(rank),
            _millions(one.objective),
            _millions(one.objective - base.objective, "+"),
            f"{one.figures['min_dew_point_margin']:.1f}",
            str(published.index(one.name) + 1),
            _millions(PUBLISHED_COSTS[one.name]),
        ]
        for rank, one in enumerate(result.variants, 1)
    ]
    headings = ["scheme", "rank", "annual cost", "above base", "least margin, K"]
    headings += ["published rank", "published cost"]
    groups = [_grouped(one) for one in result.variants]
    terms = [[group, *(_millions(sums[group]) for sums in groups)] for group in _GROUPS]
    return f"""## Ranking

{table(headings, rows)}

The cheapest way to stay above the dew point is **{_short(result.best.name)}**. The base plant
is ranked as it is, whatever its margin.

{table(["term", *(_short(one.name) for one in result.variants)], terms)}"""


def _coil_bleeds(chosen: Variant) -> str:
    costs = {
        name: _cost_with(unit_retrofit_study(coil_bleed=name), chosen.name, {})
        for name in ("t3", "t5")
    }
    costs[COIL_BLEED] = chosen.objective
    rows = [[f"`{x}`", f"{SECTIONS[x][0]:g}", _millions(costs[x])] for x in sorted(costs)]
    return table(["coil behind", "kgf/cm² at rated load", "annual cost of the cascade"], rows)


def whole_unit(alone: StudyResult) -> str:
    with ThreadPoolExecutor() as pool:
        timing = pool.submit(_timing, "bkz420-unit-retrofit")
        result = _solved(unit_retrofit_study(), UNIT_STARTS)
    base, order = result[f"{BASE}-unit"], [one.name for one in alone.variants]
    rows = []
    for rank, one in enumerate(result.variants, 1):
        boiler = alone[one.name.removesuffix("-unit")]
        rows.append(
            [
                _short(boiler.name),
                str(rank),
                _millions(one.objective),
                _millions(one.objective - base.objective, "+"),
                f"{100 * one.figures['highest_steam_load']:.1f}",
                str(order.index(boiler.name) + 1),
                _millions(boiler.objective - alone[BASE].objective, "+"),
            ]
        )
    headings = ["variant", "rank", "annual cost", "above base", "most steam, % of rated"]
    headings += ["boiler alone: rank", "above base"]

    cascade = result[f"{BASE}-cascade-unit"]
    modes = list(cascade.solutions.values())
    priced = next(iter(alone[f"{BASE}-cascade"].solutions.values()))
    steam = {
        "assumed for the boiler alone": 1e9 * priced["steam_costs.price"],
        "the unit's saving if the same steam came from outside": coil_steam.by_substitution(modes),
        "the power that the turbine alone loses, at the unit's marginal cost": (
            coil_steam.by_lost_power(modes, coil_steam.lost_by_turbine)
        ),
        "the same by hand, without the better vacuum and smaller exhaust loss": (
            coil_steam.by_lost_power(modes, coil_steam.lost_on_paper)
        ),
    }
    prices = [[route, f"{price:.1f}"] for route, price in steam.items()]
    condensing = " / ".join(f"{m['boiler.coil.water_out.T'] - 273.15:.0f}" for m in modes)
    power = 3.6e6 * coil_steam.power_price(next(iter(base.solutions.values())))
    best = _short(result.best.name.removesuffix("-unit"))
    tariff = 3.6e6 * priced["fan_costs.price"]
    return f"""{UNIT_HEADING}

The second study puts each variant into [`bkz420-unit`](cycles.md#a-whole-unit), whose turbine is
assumed. The modes are 100, 75 and 50 % of {FULL_POWER / 1e6:g} MW net, on at most the rated steam.
The feed comes from the heaters. The fans and the coil's steam have no price, and show as fuel.

```console
flowsheet optimize bkz420-unit-retrofit
```

{timing.result()}

{table(headings, rows)}

{_agreement(result)} The cheapest retrofit is **{best}**.
The fans' power costs {power:.2f} roubles per kWh at full power, against the source's {tariff:.2f},
and the coil's steam has already worked in the turbine:

{table(["the coil's steam", "roubles per GJ"], prices)}

The coil draws behind `turbine.{COIL_BLEED}`, and drains to that bleed's heater. The bleed's
pressure falls with the load, so the steam condenses at {condensing} °C in the three modes. A bleed
is *infeasible* if it is too cold to keep the margin, or costs more steam than the boiler has.

{_coil_bleeds(cascade)}

The rest of this page is about the boiler alone."""


def optima(result: StudyResult) -> str:
    rows, prices = [], []
    for name in RETROFITS:
        variant, published = result[name], load(name).inputs
        for path in dict.fromkeys(one.path for one in variant.variables):
            form = ".0f" if path in variant.design else ".2f"
            values = [f"{one.value:{form}}" for one in variant.variables if one.path == path]
            rows.append(
                [_short(name), f"`{path}`", " / ".join(values), f"{published[path]:{form}}"]
            )
        for text in dict.fromkeys(one.text for one in variant.active):
            active = [one for one in variant.active if one.text == text]
            modes = ", ".join(one.mode or "all" for one in active)
            price = f"{sum(one.price for one in active):,.0f} per {active[0].unit}"
            prices.append([_short(name), f"`{text}`", modes, price.replace("^2", "²")])
    headings = ["retrofit", "active constraint", "in modes", "cost of tightening, roubles a year"]
    return f"""## The optima

Areas are in m². Shares are for 100, 75 and 50 % load, and the published ones for 100 %.

{table(["retrofit", "variable", "optimum", "published"], rows)}

{table(headings, prices)}"""


def differences(result: StudyResult) -> str:
    base = result[BASE]
    modes = list(base.solutions.values())
    scheme, value, rate = (
        modes[0].scheme,
        modes[0]["ah_repair.value"],
        modes[0]["costs.discount_rate"],
    )
    life = scheme["ah_repair"].life_over_modes("ah_repair", modes)
    per_kg = _grouped(base)[_FUEL] / _over_year(base, "boiler.fuel_flow")
    per_kj = 1000 * modes[0]["fan_costs.price"]

    def published_extra(name: str) -> float:
        uses = zip(modes, _PUBLISHED_USE[name], _PUBLISHED_USE[BASE], strict=False)
        return sum(
            3600 * mode["costs.hours"] * (per_kg * (fuel - old_fuel) + per_kj * (fans - old_fans))
            for mode, (fuel, fans), (old_fuel, old_fans) in uses
        )

    def saving(name: str) -> float:
        return PUBLISHED_COSTS[BASE] - PUBLISHED_COSTS[name]

    def break_even(name: str) -> str:
        return f"{break_even_heater_life(scheme, modes, result[name].objective):.2f}"

    def implied_life(name: str) -> str:
        return f"{break_even_life(value, saving(name) + published_extra(name), rate):.2f}"

    lives = {
        "**break-even life of the base heater, years**": break_even,
        "published saving": lambda name: _millions(saving(name)),
        "extra fuel and fan power in the source's own table": lambda n: _millions(
            published_extra(n)
        ),
        "heater life that the published saving needs, years": implied_life,
    }
    return f"""## Why the published ranking differs

A retrofit saves the corrosion of the air heater, so it pays only if that heater would last less
than the break-even life. A whole heater costs {_millions(value)} million, and ours lasts
{life:.1f} years in the base plant. Output lost during a replacement is not counted, and would
favour every retrofit.

{_by_retrofit("", lives)}

The third row takes the source's own prices, without capital, for the two loads that it prints. Its
corrosion curves are lost, so the life that it used is unknown.

- The source ranks hot air first, yet gives it the most extra fuel and fan power, and every retrofit
  stops the same corrosion.
- Its cascade and feed-water variants have [errors of their own](appendix/accuracy.md#bkz-420).
- Our new surfaces grow for as long as they repay themselves in fuel. Only the bounds tell the study
  what room there is."""


def assumptions(result: StudyResult) -> str:
    study, base = retrofit_study(), result[BASE]
    heat = _over_year(base, "boiler.useful_heat")

    def at_equal_heat(one: Variant) -> float:
        # The coil's steam is paid for as a term, and is also taken off the useful heat.
        steam = _over_year(one, "coil.duty") if "steam_costs" in one.terms else 0.0
        lacking = heat - _over_year(one, "boiler.useful_heat") - steam
        return one.objective + lacking * _grouped(base)[_FUEL] / heat

    def costs(other: StudyResult) -> dict[str, float | None]:
        return {name: other[name].objective for name in RETROFITS}

    roomy = optimize(retrofit_study(room=10), variants=RETROFITS)
    cases: dict[str, dict[str, float | None]] = {
        "as above": costs(result),
        "coil steam is free": costs(
            optimize(retrofit_study(charge_steam=False), variants=RETROFITS)
        ),
        "ten times the room for new surfaces": costs(roomy),
        "a margin of 5 K": costs(optimize(retrofit_study(margin=5), variants=RETROFITS)),
        "the published areas, with the best operation": {
            name: _cost_with(study, name, {p: load(name).inputs[p] for p in result[name].design})
            for name in RETROFITS
        },
        "as above, corrected to the base plant's heat output": {
            name: at_equal_heat(result[name]) for name in RETROFITS
        },
    }
    rows = []
    for label, found in cases.items():
        least = min(cost for cost in found.values() if cost is not None)
        marks = ["**" * (cost == least) for cost in found.values()]
        rows.append(
            [label, *(m + _millions(x) + m for m, x in zip(marks, found.values(), strict=True))]
        )
    part_load = [mode["boiler.steam_temperature"] for mode in base.solutions.values()]
    economiser = roomy["bkz420-feedwater"].design["eco0.area"]
    return f"""## What the ranking rests on

{table(["annual cost", *map(_short, RETROFITS)], rows)}

With ten times the room, the feed-water variant's economiser grows to {economiser:.0f} m².

At half load the base plant's steam is {part_load[0] - part_load[-1]:.0f} K colder than at rated
load, and each retrofit's a little more or less. The last row prices that difference as fuel."""


def joint_problem(result: StudyResult) -> str:
    study, modes = retrofit_study(), load_modes()
    whole_year = modes[0] | {"costs.hours": sum(mode["costs.hours"] for mode in modes)}
    rated = optimize(retrofit_study(modes=[whole_year]), variants=RETROFITS)
    stepwise = {name: _cost_with(study, name, rated[name].design) for name in RETROFITS}

    def saved(name: str) -> str:
        cost = stepwise[name]
        return "infeasible" if cost is None else f"{cost - result[name].objective:z,.0f}"

    def areas(name: str) -> str:
        return ", ".join(f"{x:.0f}" for x in rated[name].design.values()) or "none"

    steps = {
        "areas for rated load alone, m²": areas,
        "the joint problem saves, roubles a year": saved,
    }
    return f"""## Checks on the search

{_agreement(result)}

The source sizes the equipment for a year at rated load, and then chooses the operation at each
load. Those two steps are *infeasible* where no operation then keeps the margin at part load.

{_by_retrofit("", steps)}"""


def page() -> str:
    timing, result = _timing("bkz420-retrofit"), _solved(retrofit_study(), STARTS)
    introduction = f"""# The BKZ-420 retrofit study

Which way of preheating the air keeps the air heaters of BKZ-420-140 above the acid dew point at the
lowest annual cost?

```console
flowsheet optimize bkz420-retrofit --report retrofit.html
```

{timing}
`python -m benchmarks.retrofit` writes this page. Costs are in millions of roubles a year unless
marked. Ours are predicted, and the published ones calculated.

The year has 5000, 2000 and 1000 h at 100, 75 and 50 % load. New areas are shared by the loads, and
the shares of air, gas and water are chosen for each. Every air heater's coldest wall stays at least
0.1 K above the dew point. The source gives no bounds, so we assume that a new air heater is no
larger than the present one, and a new economiser or coil no larger than both economisers together.
[Costs](costs.md) has the other assumptions, and [Optimisation](optimisation.md) the method."""
    parts = (ranking, whole_unit, optima, differences, assumptions, joint_problem)
    return "\n\n".join([introduction, *(part(result) for part in parts)]) + "\n"


def with_new_unit_section(text: str) -> str:
    section = whole_unit(optimize(retrofit_study()))
    return re.sub(f"(?s){UNIT_HEADING}.*?(?=\n\n## )", lambda _: section, text)


if __name__ == "__main__":
    file, only_unit = Path(__file__).parents[1] / "docs/retrofit-study.md", sys.argv[1:] == ["unit"]
    text = with_new_unit_section(file.read_text(encoding="utf-8")) if only_unit else page()
    file.write_text(text, encoding="utf-8")
