import operator

import casadi as ca
import numpy as np
import pytest

from flowsheet.model.symbols import quick

X, Y = ca.SX.sym("x"), ca.SX.sym("y", 2)
OTHERS = [X, Y, Y[0], 0, 1, 2, -1.0, 0.5, True, np.float64(3), np.array([1.0, 2.0]), ca.DM([1, 0])]


@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv", "pow", "lt", "le", "gt", "ge"])
def test_an_operator_makes_the_expression_that_casadi_does(name):
    apply, symbol = getattr(operator, name), quick(ca.SX(X))
    for other in OTHERS:
        assert str(apply(symbol, other)) == str(apply(X, other))
        assert str(apply(other, symbol)) == str(apply(other, X))
