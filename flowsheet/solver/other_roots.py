"""A design with warnings or a loose size may have a second root, which is the one that was meant.

A preheater so large that it boils can meet the same duties and temperatures as a small one.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowsheet.errors import listed
from flowsheet.solver.design import Design
from flowsheet.solver.newton import Attempt, Linearisation
from flowsheet.solver.solved import Solved
from flowsheet.solver.targets import levers_and_targets, responses
from flowsheet.solver.tracing import Trace
from flowsheet.system.evaluator import Floats, Mask

_APART = 1e-3
_LEAP = np.log(1.5)
_LOOSE, _UNDETERMINED = 0.25, 2.5  # As `Hold.play`.


class Hold(NamedTuple):
    """The target that moves a size most: by the share `play` of it, for 1 K or else 1 %."""

    play: float
    size: int
    target: int


def objections(solution: Solved) -> list[str]:
    """The elements' warnings, but for mere extrapolations."""
    texts = solution._specification.outputs.raised("warning", solution._complete)
    return [text for text in texts if "extrapolated" not in text]


def holds(found: Solved, sizes: list[int]) -> list[Hold]:
    """One for each size that has a target, the loosest first."""
    spec, case, values = found._specification, found._case, found._values
    levers, targets = levers_and_targets(spec, case, values)
    if not (sizes := [slot for slot in sizes if slot in levers and values[slot] > 0]):
        return []
    is_kelvin = [found.unit(spec.name_of(slot, case)) == "K" for slot in targets]
    nudges = np.where(is_kelvin, 1.0, 0.01 * values[targets])
    with np.errstate(all="ignore"):
        slopes = responses(Linearisation(case.problem, values), values, targets)
    slopes = slopes[np.searchsorted(case.problem.unknowns, sizes)]
    plays = np.abs(np.nan_to_num(slopes) * nudges / values[sizes, None])
    strongest = [targets[i] for i in plays.argmax(axis=1)]
    return sorted(map(Hold, plays.max(axis=1).tolist(), sizes, strongest), reverse=True)


def candidates(found: Solved, held: list[Hold]) -> Iterator[Attempt]:
    """Roots from modest sizes, then along the sizes of elements that warn, and the loosest."""
    spec, case, warnings = found._specification, found._case, objections(found)
    if warnings:
        yield from Design(spec, case, found.effort).avoiding(warnings)
    warners = {text.partition(": ")[0] for text in warnings}
    suspects = [hold for hold in held if spec.system.node_of_slot(hold.size).name in warners]
    loose = [hold for hold in held[:1] if hold.play > _LOOSE]
    # Sizes that share a target lie on one curve.
    for target, size in {hold.target: hold.size for hold in suspects[:2] + loose}.items():
        trace = Trace(spec, case, target, found.effort)
        for way in (-1, 1):
            if (root := trace.root(found._values, size, way)) is not None:
                yield root


def doubts(found: Solved, held: list[Hold]) -> list[str]:
    """A warning if the targets have so little hold on a size that the search proves nothing."""
    if not held or held[0].play < _UNDETERMINED:
        return []
    size, target = (found._specification.name_of(slot, found._case) for slot in held[0][1:])
    nudge = "0.1 K" if found.unit(target) == "K" else "0.1 %"
    return [
        f"the targets hardly determine {size}: {nudge} in {target} moves it by about "
        f"{10 * held[0].play:.0f} %, and other sizes may meet them too; give its value, or a "
        "target on which it has more effect"
    ]


def _gaps(first: Solved, second: Solved, sizes: list[int]) -> Floats:
    return np.log(np.maximum(second._values[sizes], 1e-9) / np.maximum(first._values[sizes], 1e-9))


def are_short(before: Floats, after: Floats) -> Mask:
    """Whether steps between rows of sizes are so short that a design stays on its branch."""
    return np.asarray((np.abs(after / np.maximum(before, 1e-300) - 1) < 0.2).all(axis=-1))


def on_branch(judged: Floats, chain: Floats) -> Mask:
    """The rows of sizes that short steps, along the chain, link with those of a sound design."""
    stretch = np.cumsum([0, *~are_short(chain[:-1], chain[1:])])[: len(chain)]
    return np.isin(stretch, stretch[are_short(judged, chain)])


def has_leapt(near: Solved, found: Solved, sizes: list[int]) -> bool:
    """Whether a warm start has gone to far other sizes, and so may have left its branch."""
    return bool(np.abs(_gaps(near, found, sizes)).max() > _LEAP)


def better_root(first: Solved, second: Solved, sizes: list[int]) -> Solved | None:
    """If they differ: the one with fewer warnings, or else smaller sizes, naming the other."""
    gaps = _gaps(first, second, sizes)
    if np.abs(gaps).max() < _APART:
        return None
    if (len(objections(second)), gaps.sum()) < (len(objections(first)), 0):
        first, second = second, first
    spec, case = first._specification, first._case
    slots = [sizes[i] for i in np.argsort(-np.abs(gaps))[:3] if abs(gaps[i]) >= _APART]
    paths = [spec.name_of(slot, case) for slot in slots]
    others = listed(f"{path} = {second[path]:.4g} {second.unit(path)}" for path in paths)
    first._notes.append(
        f"the targets do not determine the sizes: they are also met with {others}; "
        "give those elements a target of their own, such as an outlet temperature"
    )
    return first
