"""Conservation, checked from what the streams carry and not from the equations that were solved."""

from __future__ import annotations

from collections import defaultdict

import casadi as ca
import numpy as np

from flowsheet.model.declarations import Inlet, Port
from flowsheet.model.element import Element
from flowsheet.system.author_errors import running
from flowsheet.system.compiled.routine import Routine
from flowsheet.system.evaluator import Floats
from flowsheet.system.kept_traces import Facts, library_at_rest
from flowsheet.system.slots import Node, System
from flowsheet.system.template import Template, per_template

# A flow below this share of the scheme's largest of its kind counts as nothing.
_NEGLIGIBLE = 1e-4
_SMALLEST_FLOW = 1e-6


@per_template
def _ledger(template: Template) -> tuple[list[str], Routine]:
    """For each conserved thing: the net gain, the largest term, and the gain from outside."""
    routine, facts = template.shelf.routine_with_facts("ledger", lambda: _traced(template))
    return facts["keys"], routine


def _traced(template: Template) -> tuple[ca.Function, Facts]:
    element = template.trace.traced
    with running(element, "exchange"):
        outside = template.shelf.run(element.exchange)
    terms = defaultdict(list, {key: [value] for key, value in outside.items()})
    for name, port in element.declared(Port).items():
        if (stream := getattr(element, name)) is not None:
            for key, value in stream.carried().items():
                terms[key].append(value if isinstance(port, Inlet) else -value)
    lines = [
        ca.vertcat(sum(parts), ca.mmax(ca.fabs(ca.vertcat(*parts))), outside.get(key, 0.0))
        for key, parts in terms.items()
    ]
    whole = ca.densify(ca.vertcat(ca.SX(0, 1), *lines))
    return ca.Function("ledger", [template.trace.z], [whole]), {"keys": list(terms)}


def gained_from_outside(node: Node, values: Floats) -> dict[str, float]:
    """The values of an element's `exchange`."""
    keys, ledger = _ledger(node.template)
    lines = ledger(values[node.slots]).copy().reshape(-1, 3)
    return dict(zip(keys, lines[:, 2].tolist(), strict=True))


@library_at_rest()
def imbalances(system: System, values: Floats) -> dict[str, dict[str, float]]:
    """Net gain over the largest term. "overall" sums what crosses the scheme's boundary."""
    books: dict[str, dict[str, Floats]] = {}
    for group in system.groups:
        if isinstance(group.template.component, Element):
            keys, ledger = _ledger(group.template)
            for node in group.nodes if keys else ():
                lines = ledger(values[node.slots]).copy().reshape(-1, 3)
                books[node.name] = dict(zip(keys, lines, strict=True))
    by_key = defaultdict(list)
    for book in books.values():
        for key, line in book.items():
            by_key[key].append(line)
    largest = {key: max(np.max(lines, axis=0)[1], _SMALLEST_FLOW) for key, lines in by_key.items()}
    report = {
        name: {
            key: float(net / max(size, _NEGLIGIBLE * largest[key]))
            for key, (net, size, _) in book.items()
        }
        for name, book in books.items()
    }
    report["overall"] = {
        key: float(np.sum(lines, axis=0)[2] / largest[key]) for key, lines in by_key.items()
    }
    return report
