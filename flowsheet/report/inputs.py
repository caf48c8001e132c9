"""The parts of a report that say what a calculation rests on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from flowsheet.model.declarations import Reading
from flowsheet.model.element import Element
from flowsheet.model.names import outwards
from flowsheet.model.rules import CurveRule, Rule, rules_of
from flowsheet.model.scheme import SchemeData
from flowsheet.report.markup import Markup, joined, table, tag
from flowsheet.report.scales import scale_of
from flowsheet.units.display import shown

_MEANINGS = {
    "input": "given",
    "assumed": "missing from the plant's data",
    "fitted": "adjusted to the plant's data",
    "frozen": "taken from a solved design",
    "default": "left at the element's own value",
}


def figures(value: float) -> str:
    """An input as it was given: up to six digits, and no exponent for a large number."""
    return f"{value:z.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:z.6g}"


def value_row(scheme: SchemeData, path: str, value: float, units: str) -> list[object]:
    """The cells for `value_table`."""
    quantity, origin = scheme.quantity(path), scheme.origin(path)
    number, unit = shown(value, quantity, units, path)
    return [
        path,
        figures(number),
        unit.replace(" ", "\xa0"),
        tag("span", origin, class_=origin),
        quantity.doc,
    ]


def value_table(rows: Sequence[Sequence[object]]) -> Markup:
    """Paths with their values, origins and meanings."""
    return table(["path", "value", "unit", "origin", "meaning"], rows, [1], "values")


def assumptions(scheme: SchemeData, units: str) -> Iterator[Markup]:
    """The inputs that are not plant data, and the user's own formulas."""
    inputs = scheme.inputs
    counts = Counter(map(scheme.origin, inputs))
    parts = [f"{counts[key]} {key} ({words})" for key, words in _MEANINGS.items() if counts[key]]
    if parts:
        yield tag(
            "p",
            f"Fixed values by origin: {'; '.join(parts)}. All else is predicted.",
            class_="lead",
        )
    for origin in ("assumed", "fitted", "frozen"):
        paths = [path for path in inputs if scheme.origin(path) == origin]
        if paths:
            yield tag("h3", f"{origin.capitalize()} values")
            yield value_table([value_row(scheme, path, inputs[path], units) for path in paths])
    formulas = []
    for name, user in scheme._user.items():
        sides = [side if isinstance(side, str) else "(a Python function)" for side in user.formulas]
        if sides and not isinstance(user, Rule):
            formulas.append([name, " = ".join(sides)])
    if formulas:
        yield tag("h3", "The scheme's own quantities and equations")
        yield table(["name", "formula"], formulas, class_="values")
    if rules := [_rule_row(scheme, name, rule, units) for name, rule in rules_of(scheme).items()]:
        yield tag("h3", "Curves and controls")
        yield table(["input", "is set by"], rules, class_="values")


def _rule_row(scheme: SchemeData, name: str, rule: Rule, units: str) -> list[str]:
    def spelt(path: str, value: float) -> str:
        number, unit = shown(value, scheme.quantity(path), units, path)
        return f"{figures(number)} {unit}".strip().replace(" ", "\xa0")

    def given(member: str) -> str:
        path = rule.members(name)[member]
        return spelt(path, scheme._fixed[path]) if path in scheme._fixed else path

    actuator, read = rule.actuator(scheme, name), scheme.meant(name, rule.paths[-1])
    if isinstance(rule, CurveRule):
        points = (f"{spelt(actuator, y)} at {spelt(read, x)}" for x, y in rule.points)
        text = f"a curve of {read}: {'; '.join(points)}"
    else:
        text = (
            f"the control {rule.title(name)}, which holds {read} at {given('setpoint')} "
            f"with it between {given('lower')} and {given('upper')}"
        )
    return [actuator, text if name in scheme._fixed else f"overridden here; otherwise {text}"]


def element_rows(scheme: SchemeData) -> list[tuple[str, str]]:
    """Each element with its type, and with its state if it is out of service."""
    idle = scheme.out_of_service
    return [
        (name, type(element).__name__ + (f", {idle[name]}" if name in idle else ""))
        for name, element in scheme.elements.items()
    ]


def part_rows(scheme: SchemeData) -> list[tuple[str, str, str, str]]:
    """Each part with the scheme that it came from, its number of elements and its state."""
    sizes = Counter(scope for name in scheme.elements for scope in outwards(name))
    return [
        (name, part.description or part.scheme, str(sizes[name]), scheme._wiring.idle.get(name, ""))
        for name, part in scheme._wiring.parts.items()
    ]


def _choices(element: Element) -> str:
    """Its options, but for the readings that are left at their defaults."""
    readings = element.declared(Reading)
    return "".join(
        f"; {name.replace('_', ' ')}: {value}"
        for name, value in element.options.items()
        if value not in (None, ()) and not (name in readings and value == readings[name].default)
    )


def all_inputs(scheme: SchemeData, units: str) -> Iterator[Markup]:
    """Every element with its type, options and fixed values."""
    elements, idle = scheme.elements, scheme.out_of_service
    groups: dict[str, list[list[object]]] = {name: [] for name in elements}
    for path, value in scheme.inputs.items():
        owner, own = scheme._wiring.split(path)
        groups.setdefault(owner, []).append(
            [own or owner, *value_row(scheme, path, value, units)[1:]]
        )
    rows: list[list[object]] = []
    for name, lines in groups.items():
        element = elements.get(name)
        about = f"{type(element).__name__}{_choices(element)}" if element else ""
        about += f"; {idle[name]}" if name in idle else ""
        rows += [[joined([name, " ", tag("small", about)])], *lines]
    if rows:
        yield tag("p", "Each element with its type, options and fixed values.", class_="lead")
        yield value_table(rows)


def shared_by_cases(
    scheme: SchemeData, settings: Mapping[str, float], free: Sequence[str], units: str
) -> Iterator[Markup]:
    """What a study has set and freed in all of its cases."""
    given = [
        f"{path} = {figures(scale(value))} {scale.unit}".strip()
        for path, value in settings.items()
        for scale in [scale_of(scheme, path, units)]
    ]
    if given:
        yield tag("p", f"Set for all cases: {'; '.join(given)}.")
    if free:
        yield tag("p", f"Freed and solved for: {', '.join(free)}.")
