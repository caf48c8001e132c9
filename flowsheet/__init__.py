"""An equation-oriented flowsheet engine. `load` a scheme or build a `Scheme`, then `solve` it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from flowsheet import began as began  # It notes the time.
from flowsheet.errors import FlowsheetError, InputError, SolveError

if TYPE_CHECKING:
    from flowsheet.api.calibration import Calibration, calibrate
    from flowsheet.api.derivatives import Sensitivity
    from flowsheet.api.draft import Catalogue, Draft
    from flowsheet.api.global_sensitivity import GlobalSensitivity, global_sensitivity
    from flowsheet.api.optimization import Study, StudyResult, load_study, optimize
    from flowsheet.api.reconciliation import Reconciliation, reconcile
    from flowsheet.api.scheme import Scheme, Solution, load
    from flowsheet.api.sweep import Sweep, sweep
    from flowsheet.files.faults import Fault
    from flowsheet.files.solution_file import load_solution
    from flowsheet.model.curve import Curve, interpolated
    from flowsheet.model.declarations import (
        Choice,
        Count,
        Declaration,
        Inlet,
        Option,
        Outlet,
        Parameter,
        Result,
        ShareBasis,
        Signal,
        State,
        Tap,
        Total,
        Variable,
        result,
    )
    from flowsheet.model.design_point import DesignPoint
    from flowsheet.model.element import Element, Found, Stream
    from flowsheet.model.expressions import Equations, Expr, Limit, Notice, compiled, outside_range
    from flowsheet.model.origin import FREE, assumed, fitted
    from flowsheet.model.topology import Link, Topology
    from flowsheet.report.chapters import Chapter, Plot
    from flowsheet.report.media import Medium
    from flowsheet.report.readout import Readout
    from flowsheet.studies.conformance import check_element
    from flowsheet.studies.uncertainty import Uncertainty, propagate
    from flowsheet.system.sealed import keep_traces

# These load on first use, so that the command line is ready for Ctrl-C before CasADi loads.
_LAZY = {
    "Choice": "flowsheet.model.declarations",
    "Count": "flowsheet.model.declarations",
    "Curve": "flowsheet.model.curve",
    "interpolated": "flowsheet.model.curve",
    "Declaration": "flowsheet.model.declarations",
    "Inlet": "flowsheet.model.declarations",
    "Option": "flowsheet.model.declarations",
    "Outlet": "flowsheet.model.declarations",
    "Parameter": "flowsheet.model.declarations",
    "Result": "flowsheet.model.declarations",
    "ShareBasis": "flowsheet.model.declarations",
    "Signal": "flowsheet.model.declarations",
    "State": "flowsheet.model.declarations",
    "Tap": "flowsheet.model.declarations",
    "Total": "flowsheet.model.declarations",
    "Variable": "flowsheet.model.declarations",
    "result": "flowsheet.model.declarations",
    "DesignPoint": "flowsheet.model.design_point",
    "Element": "flowsheet.model.element",
    "Found": "flowsheet.model.element",
    "Stream": "flowsheet.model.element",
    "Equations": "flowsheet.model.expressions",
    "Expr": "flowsheet.model.expressions",
    "Limit": "flowsheet.model.expressions",
    "Notice": "flowsheet.model.expressions",
    "compiled": "flowsheet.model.expressions",
    "outside_range": "flowsheet.model.expressions",
    "FREE": "flowsheet.model.origin",
    "assumed": "flowsheet.model.origin",
    "fitted": "flowsheet.model.origin",
    "Link": "flowsheet.model.topology",
    "Topology": "flowsheet.model.topology",
    "Catalogue": "flowsheet.api.draft",
    "Draft": "flowsheet.api.draft",
    "Fault": "flowsheet.files.faults",
    "Scheme": "flowsheet.api.scheme",
    "Solution": "flowsheet.api.scheme",
    "load": "flowsheet.api.scheme",
    "Study": "flowsheet.api.optimization",
    "StudyResult": "flowsheet.api.optimization",
    "load_study": "flowsheet.api.optimization",
    "optimize": "flowsheet.api.optimization",
    "Calibration": "flowsheet.api.calibration",
    "calibrate": "flowsheet.api.calibration",
    "Reconciliation": "flowsheet.api.reconciliation",
    "reconcile": "flowsheet.api.reconciliation",
    "Sweep": "flowsheet.api.sweep",
    "sweep": "flowsheet.api.sweep",
    "Sensitivity": "flowsheet.api.derivatives",
    "GlobalSensitivity": "flowsheet.api.global_sensitivity",
    "global_sensitivity": "flowsheet.api.global_sensitivity",
    "Uncertainty": "flowsheet.studies.uncertainty",
    "propagate": "flowsheet.studies.uncertainty",
    "check_element": "flowsheet.studies.conformance",
    "keep_traces": "flowsheet.system.sealed",
    "load_solution": "flowsheet.files.solution_file",
    "Chapter": "flowsheet.report.chapters",
    "Plot": "flowsheet.report.chapters",
    "Medium": "flowsheet.report.media",
    "Readout": "flowsheet.report.readout",
}

__all__ = [
    "FREE",
    "Calibration",
    "Catalogue",
    "Chapter",
    "Choice",
    "Count",
    "Curve",
    "Declaration",
    "DesignPoint",
    "Draft",
    "Element",
    "Equations",
    "Expr",
    "Fault",
    "FlowsheetError",
    "Found",
    "GlobalSensitivity",
    "Inlet",
    "InputError",
    "Limit",
    "Link",
    "Medium",
    "Notice",
    "Option",
    "Outlet",
    "Parameter",
    "Plot",
    "Readout",
    "Reconciliation",
    "Result",
    "Scheme",
    "Sensitivity",
    "ShareBasis",
    "Signal",
    "Solution",
    "SolveError",
    "State",
    "Stream",
    "Study",
    "StudyResult",
    "Sweep",
    "Tap",
    "Topology",
    "Total",
    "Uncertainty",
    "Variable",
    "assumed",
    "calibrate",
    "check_element",
    "compiled",
    "fitted",
    "global_sensitivity",
    "interpolated",
    "keep_traces",
    "load",
    "load_solution",
    "load_study",
    "optimize",
    "outside_range",
    "propagate",
    "reconcile",
    "result",
    "sweep",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'flowsheet' has no attribute {name!r}")
        return getattr(import_module(_LAZY[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
