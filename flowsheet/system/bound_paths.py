"""The paths in a scheme that an element's ports, states and readings stand for."""

from flowsheet.errors import InputError
from flowsheet.model.declarations import Port, Reading, State, Tap, Total
from flowsheet.model.element import Element, Found
from flowsheet.model.names import parent
from flowsheet.model.scheme import SchemeData
from flowsheet.model.topology import Topology


def bound_paths(topology: Topology, name: str, element: Element) -> dict[str, list[str]]:
    """For each port, state and reading in use, the paths it stands for."""
    paths = {}
    placed = topology.elements.get(name, element)
    found = {**placed.find(topology, name), **_gathered(topology, name, element)}
    for member, declared in element.declarations.items():
        if isinstance(declared, State):
            path = f"{name}.{member}"
            if not isinstance(declared, Port) or path in topology.scheme._wiring.partner:
                paths[member] = [path]
        elif isinstance(declared, Total):
            paths[member] = sorted(_as_list(found[member]))
        elif isinstance(declared, Reading) and (
            read := _read_paths(topology, name, element, member, found)
        ):
            paths[member] = read
    return paths


def _gathered(topology: Topology, name: str, element: Element) -> Found:
    """In a part, `gather` sees that part as a scheme of its own."""
    if not parent(name) or type(element).gather is Element.gather or name not in topology.scheme:
        return element.gather(topology.scheme)
    found = element.gather(topology.memo(_part, parent(name)))
    return {key: [topology.scheme.meant(name, p) for p in _as_list(x)] for key, x in found.items()}


def _read_paths(
    topology: Topology, name: str, element: Element, member: str, found: Found
) -> list[str]:
    """What the user gave, or else what the element found, or else the default."""
    declared, path = element.declared(Reading)[member], element.options[member]
    if member in found and not element.given_path(member):
        if not (found[member] or declared.optional):
            raise InputError(
                f"{name}.{member} ({declared.doc}) cannot be found from the links; give its path"
            )
        return _as_list(found[member])
    if not path or path != declared.default:
        return [topology.scheme.meant(name, path)] if path else []
    if isinstance(declared, Tap) and issubclass(declared.kind, Element):
        path = topology.look_up(declared.kind, path, name)
    else:
        path = topology.scheme.meant(name, path)
    is_absent = declared.optional and topology.scheme._wiring.split(path)[0] not in topology.scheme
    return [] if is_absent else [path]


def _part(topology: Topology, name: str) -> SchemeData:
    return topology.scheme.part(name)


def _as_list(paths: str | list[str]) -> list[str]:
    return [paths] if isinstance(paths, str) else list(paths)
