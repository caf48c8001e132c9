"""Elementary functions in all lanes at once, in the subset of Python that compiles.

Each is within a few units of the last place; a power loses as many more as its logarithm is large.
If any lane holds an unusual argument, the C library takes them all, one at a time.
"""

from math import exp, expm1, factorial, floor, log, log1p, pi, pow, sqrt

from flowsheet.system.compiled.lanes import (
    Lanes,
    exponent_of,
    in_all,
    polynomial,
    power_of_two,
    spread,
)

_ROUNDER = 1.5 * 2.0**52  # Adding it leaves no room for a fraction.
_LN2 = log(2)
_LN2_HEAD = floor(_LN2 * 2**32) / 2**32  # Its products with exponents are exact.
_LN2_TAIL = 1.9082149292705877e-10
_PER_LN2, _ROOT_OF_2, _QUARTER_PI = 1 / _LN2, sqrt(2), pi / 4

# Taylor's series, as far as they matter on the reduced ranges.
_EXPM1 = [1 / factorial(k) for k in range(2, 14)]
_ATANH = [2 / k for k in range(3, 23, 2)]
_ATAN = [(-1) ** (k // 2) / k for k in range(3, 43, 2)]


def lanes_exp(x: Lanes) -> Lanes:
    if not in_all(abs(x) < 700):
        return exp(x)
    twos = x * _PER_LN2 + _ROUNDER - _ROUNDER
    rest = x - twos * _LN2_HEAD - twos * _LN2_TAIL
    return (1 + (rest + rest * rest * polynomial(rest, _EXPM1))) * power_of_two(twos)


def lanes_expm1(x: Lanes) -> Lanes:
    x = max(x, -100.0)
    if not in_all(x < 700):
        return expm1(x)
    twos = x * _PER_LN2 + _ROUNDER - _ROUNDER
    rest, power = x - twos * _LN2_HEAD - twos * _LN2_TAIL, power_of_two(twos)
    return (rest + rest * rest * polynomial(rest, _EXPM1)) * power + (power - 1)


def lanes_tanh(x: Lanes) -> Lanes:
    grown = lanes_expm1(2 * min(x, 25.0))
    return grown / (grown + 2)


def lanes_log(x: Lanes) -> Lanes:
    if not in_all(x > 1e-300 and x < 1e300):
        return log(x)
    twos = exponent_of(x * _ROOT_OF_2)
    rest = x * power_of_two(-twos)
    ratio = (rest - 1) / (rest + 1)
    square = ratio * ratio
    return twos * _LN2 + (2 * ratio + ratio * square * polynomial(square, _ATANH))


def lanes_log1p(x: Lanes) -> Lanes:
    whole = 1 + x
    if not in_all(whole > 0 and whole < 1e300):
        return log1p(x)
    return lanes_log(whole) + (x - (whole - 1)) / whole  # With what the sum has rounded away.


def lanes_pow(x: Lanes, y: Lanes) -> Lanes:
    if in_all(x > 0):
        exponent = y * lanes_log(x)
        if in_all(abs(exponent) < 100):
            return lanes_exp(exponent)
    return pow(x, y)


def lanes_atan(x: Lanes) -> Lanes:
    size = min(abs(x), 1e300)
    is_large, is_small = size > _ROOT_OF_2 + 1, size < _ROOT_OF_2 - 1
    above = size if is_small else -1.0 if is_large else size - 1
    rest = above / (1.0 if is_small else size if is_large else size + 1)
    turned = 0.0 if is_small else 2 * _QUARTER_PI if is_large else spread(_QUARTER_PI)
    angle = turned + (rest + rest * rest * rest * polynomial(rest * rest, _ATAN))
    return -angle if x < 0 else angle


FUNCTIONS = lanes_exp, lanes_expm1, lanes_tanh, lanes_log, lanes_log1p, lanes_pow, lanes_atan
