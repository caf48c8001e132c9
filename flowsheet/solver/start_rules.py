"""One component's start values as a single function of its local vector."""

from __future__ import annotations

import casadi as ca
import numpy as np

from flowsheet.model.declarations import Variable
from flowsheet.model.element import Element
from flowsheet.model.expressions import Expr, as_sx
from flowsheet.system.author_errors import running
from flowsheet.system.evaluator import Floats, Indices, Mask
from flowsheet.system.kept_traces import Facts
from flowsheet.system.template import Template, per_template

Rules = list[tuple[int, Expr]]


class StartRules:
    """Applies, in turn: outlets copy inlets; explicit equations; `start`; explicit equations.

    `held` lists the flows that `start` chose, which balancing the flows should leave alone.
    """

    def __init__(self, template: Template) -> None:
        self._template = template
        self._evaluate, facts = template.shelf.routine_with_facts("start", self._trace)
        self.held, self._written = (np.array(facts[x], dtype=np.intp) for x in ("held", "written"))

    def _trace(self) -> tuple[ca.Function, Facts]:
        """Its input is the local vector, and then a flag for each local that is fixed."""
        template, trace = self._template, self._template.trace
        self._fixed = ca.SX.sym("fixed", len(template.locals))
        self._leader = list(range(len(template.locals)))
        for pair in template.merges:
            low, high = sorted(self._leader[i] for i in pair)
            self._leader = [low if leader == high else leader for leader in self._leader]
        chosen = template.shelf.run(self._traced_start)
        copies = self._copies({i for i, _ in trace.assignments + chosen})
        stages = [self._stage(rules) for rules in (copies, trace.assignments, chosen) if rules]
        if trace.assignments:
            stages.append(stages[bool(copies)])
        written = sorted({i for _, targets in stages for i in targets})
        z = trace.z
        for function, _ in stages:
            z = function.call([z, self._fixed])[0]
        function = ca.Function("start", [ca.vertcat(trace.z, self._fixed)], [z[written, 0]])
        return function, {"held": [i for i, _ in chosen], "written": written}

    def apply(self, values: Floats, fixed: Mask, slots: Indices, with_results: bool = True) -> None:
        if len(self._written):
            local = np.concatenate([values[slots], fixed[slots]], dtype=float)
            values[slots[self._written]] = self._evaluate(local)
        if with_results and len(self._template.result_locals):
            targets = slots[self._template.result_locals]
            results = self._template.results(values[slots])
            usable = np.isfinite(results) > fixed[targets]
            values[targets[usable]] = results[usable]

    def _traced_start(self) -> Rules:
        template = self._template
        if type(template.component).start is Element.start:
            return []
        puppet, symbols = template.trace.puppet(), template.trace.symbols
        flags = ca.vertsplit(self._fixed)
        puppet._fixed = {
            f"{local.member}.{local.name}".strip("."): (flag, symbol)
            for local, flag, symbol in zip(template.locals, flags, symbols, strict=True)
        }
        with running(puppet, "start"):
            puppet.start()
        rules = []
        for i, local in enumerate(template.locals):
            if isinstance(local.quantity, Variable):
                owner = getattr(puppet, local.member) if local.member else puppet
                if (value := getattr(owner, local.name)) is not symbols[i]:
                    rules.append((i, value))
        return rules

    def _copies(self, covered: set[int]) -> Rules:
        template = self._template
        if not isinstance(template.component, Element):
            return []
        covered = covered | {i for pair in template.merges for i in pair}
        index = {(local.member, local.name): i for i, local in enumerate(template.locals)}
        return [
            (i, template.trace.symbols[index[inlets[0], local.name]])
            for inlets, outlets in template.component.passages()
            for i, local in enumerate(template.locals)
            if inlets
            and local.member in outlets
            and isinstance(local.quantity, Variable)
            and not (local.quantity.unit == "Pa" or local.quantity.is_flow)  # Found otherwise.
            and i not in covered
            and (inlets[0], local.name) in index
        ]

    def _stage(self, rules: Rules) -> tuple[ca.Function, list[int]]:
        """The local vector after a set of simultaneous assignments, and the locals assigned."""
        z, targets = self._template.trace.z, [self._leader[i] for i, _ in rules]
        values = ca.vcat([as_sx(value) for _, value in rules])
        lower, upper = zip(*(self._inner_bounds(i) for i, _ in rules), strict=True)
        usable = ca.logic_and(ca.logic_not(self._fixed[targets, 0]), ca.fabs(values) < 1e300)
        bounded = ca.fmin(ca.fmax(values, ca.SX(lower)), ca.SX(upper))
        place = {target: len(self._leader) + k for k, target in enumerate(targets)}
        both = ca.vcat([z, ca.if_else(usable, bounded, z[targets, 0])])
        updated = both[[place.get(leader, leader) for leader in self._leader], 0]
        return ca.Function("stage", [z, self._fixed], [ca.densify(updated)]), targets

    def _inner_bounds(self, i: int) -> tuple[float, float]:
        quantity = self._template.locals[i].quantity
        assert quantity is not None
        margin = 1e-6 * quantity.scale
        return (
            quantity.lower + margin * (not quantity.admits(quantity.lower)),
            quantity.upper - margin * (not quantity.admits(quantity.upper)),
        )


@per_template
def start_rules(template: Template) -> StartRules:
    return StartRules(template)
