"""A mark of a problem's equations, by which two processes tell that they have the same."""

from functools import lru_cache

import casadi as ca

from flowsheet.system.compiled.routine import Routine
from flowsheet.system.problem import Problem

_PRIME = 2**61 - 1


def mark_of(problem: Problem) -> int:
    """It covers the equations, results and checks, in all of their branches."""
    templates = [group.template for group in problem.system.groups]
    routines = [routine for routine, _ in problem.assembly.residual.parts]
    routines += [template.results for template in templates if len(template.result_locals)]
    routines += [checks.routine for template in templates for checks in template.checks.values()]
    return hash(frozenset(map(_mark, routines)))


@lru_cache(maxsize=500)
def _mark(routine: Routine) -> int:
    """Its tape run on whole numbers, so that the order of a sum or a product does not count.

    That order differs between processes where an element loops over a set.
    """
    held, outputs = [0] * (routine.tape.registers + 1), []
    for operation, target, x, y in routine.tape.steps.tolist():
        if operation == ca.OP_OUTPUT:
            outputs.append(held[x])
        elif operation == ca.OP_MUL:
            held[target] = held[x] * held[y] % _PRIME
        elif operation == ca.OP_ADD:
            held[target] = (held[x] + held[y]) % _PRIME
        elif operation in (ca.OP_CONST, ca.OP_INPUT):
            held[target] = hash((operation, x, y))
        else:
            held[target] = hash((operation, held[x], held[y]))
    return hash(frozenset(outputs))
