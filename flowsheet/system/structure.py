"""Which parts of an ill-posed specification have too many or too few values.

A maximum matching pairs equations with unknowns. What can be reached along alternating paths from
an unmatched equation is over-specified, and from an unmatched unknown under-specified
(the Dulmage-Mendelsohn decomposition).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import islice

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra, maximum_bipartite_matching

from flowsheet.errors import SpecificationError, listed
from flowsheet.system.evaluator import Floats, Indices
from flowsheet.system.problem import Problem
from flowsheet.system.slots import System
from flowsheet.system.suspects import (
    advice,
    advised_inputs,
    loose_suspects,
    missing_equations,
    port_advice,
    rows_at_odds,
    surplus_suspects,
)


def check_structure(
    problem: Problem,
    name_of: Callable[[int], str],
    changed: Sequence[int],
    freed: Sequence[int],
    rough_values: Callable[[], Floats],
) -> None:
    """Refuse an ill-posed problem.

    `changed` lists the slots fixed or freed for this solve alone, and `freed` all freed inputs.
    """
    system, incidence = problem.system, problem.incidence
    unknown_of_row = maximum_bipartite_matching(incidence, perm_type="column")
    matched = np.flatnonzero(unknown_of_row >= 0)
    surplus, lacking = len(problem.rows) - len(matched), len(problem.unknowns) - len(matched)
    if not surplus and not lacking:
        return
    row_of_unknown = np.full(len(problem.unknowns), -1)
    row_of_unknown[unknown_of_row[matched]] = matched
    lines, values = [], rough_values()
    fixed: list[str] = []
    loose: list[str] = []
    if surplus:
        rows = problem.rows[_reached(incidence, unknown_of_row, row_of_unknown)]
        slots, is_obvious = surplus_suspects(problem, rows, changed, values)
        fixed = [name_of(slot) for slot in slots]
        owners = fixed[:3] or [system.node_of_row(row).name for row in rows]
        at_odds = rows_at_odds(problem, rows, values)
        ways_out = [] if is_obvious else advice(system, at_odds) or advice(system, rows)
        around = "" if ways_out else f" around {_around(system, owners)}"
        lines.append(f"{_specifications(surplus)} too many{around}")
        if ways_out:
            lines += [f"  {text}" for text in ways_out]
            if optional := advised_inputs(problem, at_odds):
                lines.append(f"  or release one, for example: --free {name_of(optional[0])}")
            elif fixed:
                lines.append(f"  or release one of {listed(fixed)}")
        elif fixed:
            example = next((name_of(slot) for slot in slots if slot not in changed), fixed[0])
            lines.append(f"  these cannot all be fixed: {listed(fixed)}")
            lines.append(f"  release one, for example: --free {example}")
        else:
            lines.append(f"  these equations say the same: {listed(map(system.row_name, rows))}")
            lines.append("  remove one, or add an element that takes up the difference")
    if lacking:
        columns = _reached(incidence.T.tocsr(), row_of_unknown, unknown_of_row)
        slots, is_obvious = loose_suspects(problem, columns, changed, freed, values)
        loose, also = [name_of(slot) for slot in slots], "and " if surplus else ""
        lines.append(
            f"{also}{_specifications(lacking)} too few around {_around(system, loose[:3])}"
        )
        lines.append(f"  nothing determines these: {listed(loose)}")
        hints = [] if slots[0] in changed else port_advice(system, slots)
        lines += [f"  {text}" for text in islice(hints, 3)]
        instead = f" in place of --free {loose[0]}" * (slots[0] in changed)  # Never both.
        lines.append(f"  fix one, for example: --set {loose[0]}=VALUE{instead}")
        lines += [] if is_obvious else [f"  or {text}" for text in missing_equations(system, slots)]
    lines[1:1] = [f"  {text}" for text in islice(system.scheme._remarks(bool(surplus)), 8)]
    raise SpecificationError(f"{system.scheme.name} has " + "\n".join(lines), fixed, loose)


def _reached(incidence: sparse.csr_array, partner: Indices, inverse: Indices) -> Indices:
    """The rows on alternating paths from the unmatched ones, nearest first."""
    rows, columns = incidence.nonzero()
    onward = inverse[columns] >= 0
    ends = rows[onward].astype(np.int32), inverse[columns[onward]].astype(np.int32)
    steps = sparse.csr_array((np.ones(onward.sum()), ends), shape=(len(partner), len(partner)))
    distance = dijkstra(steps, indices=np.flatnonzero(partner < 0), min_only=True)
    return np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()]


def _specifications(count: int) -> str:
    return f"{count} specification{'s' * (count > 1)}"


def _around(system: System, paths: Iterable[str]) -> str:
    return listed(dict.fromkeys(system.scheme._wiring.split(path)[0] for path in paths), 4)
