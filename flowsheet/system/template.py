"""The equations of one kind of element or stream, traced once and shared by all its instances."""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import cached_property, partial, wraps
from typing import Any, TypeVar, cast

import casadi as ca
import numpy as np

from flowsheet.model.element import Component, Element
from flowsheet.model.expressions import Expr, Notice, as_sx
from flowsheet.system.compiled.routine import Routine
from flowsheet.system.evaluator import Floats, Indices
from flowsheet.system.kept_traces import Facts, Shelf
from flowsheet.system.layout import Bindings, Layout
from flowsheet.system.sealed import seal_of
from flowsheet.system.trace import Trace

_Derive = TypeVar("_Derive", bound=Callable[..., Any])
_MOST_TEMPLATES = 2000
Templates = dict[object, "Template"]
_templates: Templates = {}


def template_for(component: Component, bindings: Bindings, own: Templates) -> Template:
    """The shared template of a component, made on first use and after the library is patched.

    A user's code may read globals that change, so its templates are only one system's `own`.
    """
    home = type(component).__module__
    templates = _templates if home.startswith("flowsheet.") or seal_of(home) else own
    key = (component.signature() if isinstance(component, Element) else type(component), bindings)
    template = templates.get(key)
    if template is None or template.shelf.is_outdated:
        if len(_templates) >= _MOST_TEMPLATES:
            _templates.clear()
        template = templates[key] = Template(component, bindings)
    return template


def per_template(derive: _Derive) -> _Derive:
    """Remember what a function gives for a template, for as long as that lives."""

    @wraps(derive)
    def remembered(template: Template, *more: object) -> Any:
        if (key := (derive, *more)) not in template.derived:
            template.derived[key] = derive(template, *more)
        return template.derived[key]

    return cast(_Derive, remembered)


class Template(Layout):
    """Rows over a local vector: the equations, then `formula - result` for each result.

    An equation between two lone variables is no row: it is listed in `merges`, and the two become
    one unknown. Facts and routines come from the cache if they can, and then nothing is traced
    until someone asks for an expression.
    """

    def __init__(self, component: Component, bindings: Bindings) -> None:
        super().__init__(component, bindings)
        self._kernels: dict[tuple[bytes, bytes], Kernel] = {}
        self._trace: Trace | None = None
        self.derived: dict[object, Any] = {}
        self.shelf = Shelf(component, bindings)
        facts = self.shelf.facts("template", lambda: self.trace.facts())
        self.row_names: list[str] = facts["row_names"]
        self.equation_count: int = facts["equation_count"]
        self.merges: list[list[int]] = facts["merges"]
        self.assigning_rows: list[int] = facts["assigning_rows"]
        self.assigned: list[int] = facts["assigned"]
        """The local that each of those rows gives explicitly."""
        self.properties: list[list[int]] = facts["properties"]
        """Row and local of a stream's explicit unknown."""
        self.result_locals, self.pattern_rows, self.pattern_locals = map(
            _indices, (facts["result_locals"], *facts["pattern"])
        )
        self.flow_balances: list[tuple[int, list[int], list[float]]] = facts["flow_balances"]
        """Rows that only say "what enters leaves": row, locals, and +1 or -1 for each."""
        self.checks = {stage: Checks(self, stage, *x) for stage, x in facts["checks"].items()}
        """Its notices, sorted into "input" and "state" limits and "warning"s."""
        self._has_shortcut: bool = facts["has_shortcut"]

    @property
    def trace(self) -> Trace:
        if self._trace is None:
            self._trace = self.shelf.run(partial(Trace, self))
            try:
                self.shelf.confirm()
            except BaseException:
                self._trace = None
                raise
        return self._trace

    def routine(self, name: str, outputs: Callable[[], list[Expr]]) -> Routine:
        """Some expressions of its trace as a function. `name` tells it from its others."""
        return self.shelf.routine(name, lambda: _function(self.trace.z, outputs()))

    @cached_property
    def shortcut(self) -> tuple[Template, Routine] | None:
        """The same rows by the component's shortcut, and the test of where that holds.

        Elsewhere those rows are NaN, so an iteration that strays there stops.
        """
        if not self._has_shortcut or self.shelf.is_outdated:
            return None
        component = copy.copy(self.component)
        component.takes_shortcut = True
        return Template(component, self.bindings), self.routine("holds", lambda: [self.trace.holds])

    @cached_property
    def results(self) -> Routine:
        return self.routine("results", lambda: [self.trace.formulas])

    def kernel(self, rows: Indices, columns: Indices) -> Kernel:
        """Some of the rows, differentiated by some of the locals."""
        key = rows.tobytes(), columns.tobytes()
        if key not in self._kernels:
            self._kernels[key] = Kernel(self, rows, columns)
        return self._kernels[key]


class Checks:
    """The conditions of some notices, and their texts with values filled in."""

    def __init__(self, template: Template, stage: str, texts: list[str], reads: list[int]) -> None:
        self._template, self._stage, self.texts, self.reads = (
            template,
            stage,
            texts,
            _indices(reads),
        )
        self._figures: dict[int, Routine] = {}

    @property
    def _notices(self) -> list[Notice]:
        return self._template.trace.stages[self._stage]

    @cached_property
    def routine(self) -> Routine:
        return self._template.routine(self._stage, lambda: [x.condition for x in self._notices])

    @cached_property
    def shown(self) -> Indices:
        """The locals that the figures in their texts depend on."""

        def trace() -> Facts:
            figures = [figure for notice in self._notices for figure in notice.values]
            return {"locals": self._template.trace.read_by(figures)}

        return _indices(self._template.shelf.facts(f"{self._stage} figures", trace)["locals"])

    def figures(self, i: int) -> Routine:
        """The values in one notice's text."""
        if i not in self._figures:
            name = f"{self._stage} {i}"
            self._figures[i] = self._template.routine(name, lambda: [*self._notices[i].values])
        return self._figures[i]

    def text(self, i: int, local_values: Floats, name: str) -> str:
        figures = self.figures(i)(local_values).tolist() if "{" in self.texts[i] else ()
        return self.texts[i].format(*figures, name=name)


class Kernel:
    """Residuals of a template's rows and their derivatives, each built when first needed."""

    def __init__(self, template: Template, rows: Indices, columns: Indices) -> None:
        self._template, self.rows, self.columns = template, rows, columns

    @property
    def _residuals(self) -> ca.SX:
        return ca.densify(self._template.trace.rows[self.rows.tolist(), 0])

    @property
    def _x(self) -> ca.SX:
        return self._template.trace.z[self.columns.tolist(), 0]

    @cached_property
    def residual(self) -> Routine:
        return self._template.routine(f"rows {self.rows.tolist()}", lambda: [self._residuals])

    @cached_property
    def jacobian(self) -> tuple[Routine, Indices, Indices]:
        """The nonzeros as a function of z, and each one's template row and local."""

        def trace() -> tuple[ca.Function, Facts]:
            entries, i, j = _entries(ca.jacobian(self._residuals, self._x))
            return _function(self._template.trace.z, [entries]), {"i": i, "j": j}

        name = f"rows {self.rows.tolist()} by {self.columns.tolist()}"
        routine, at = self._template.shelf.routine_with_facts(name, trace)
        return routine, self.rows[_indices(at["i"])], self.columns[_indices(at["j"])]

    @cached_property
    def hessian(self) -> tuple[ca.Function, Indices, Indices]:
        """The nonzeros for a weighted sum of the rows, as a function of z and the weights."""
        weights = ca.SX.sym("weights", len(self.rows))
        entries, i, j = _entries(ca.hessian(ca.dot(weights, self._residuals), self._x)[0])
        function = ca.Function("hessian", [self._template.trace.z, weights], [entries])
        return function, self.columns[_indices(i)], self.columns[_indices(j)]

    @cached_property
    def hessian_product(self) -> Routine:
        """That matrix times a direction, as a function of z, the weights and the direction."""

        def trace() -> ca.Function:
            weights, along = (ca.SX.sym("w", len(places)) for places in (self.rows, self.columns))
            gradient = ca.gradient(ca.dot(weights, self._residuals), self._x)
            given = ca.vertcat(self._template.trace.z, weights, along)
            return _function(given, [ca.jtimes(gradient, self._x, along)])

        name = f"rows {self.rows.tolist()} twice by {self.columns.tolist()}"
        return self._template.shelf.routine(name, trace)


def _indices(places: list[int]) -> Indices:
    return np.array(places, dtype=np.intp)


def _function(z: ca.SX, outputs: list[Expr]) -> ca.Function:
    return ca.Function("routine", [z], [ca.densify(ca.vcat([ca.SX(0, 1), *map(as_sx, outputs)]))])


def _entries(matrix: ca.SX) -> tuple[ca.SX, list[int], list[int]]:
    i, j = map(list, matrix.sparsity().get_triplet())
    return ca.sparsity_cast(matrix, ca.Sparsity.dense(len(i), 1)), i, j
