"""A logarithm and an exponential good to seven digits, for loops that only propose.

Unlike the C library's they use vector instructions, and give the same bits on every machine.
"""

from typing import Any

from numba import float64, int64
from numba.extending import intrinsic

from exact_bupp.runtime.jit import inlined

_LOG_2 = 0.6931471805599453
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_ROUNDER = 1.5 * 2**52
"""Adding this leaves a small number's nearest integer in the low bits."""


def _bit_cast(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda _, number: (target(source), generate))


_bits, _double = _bit_cast(float64, int64), _bit_cast(int64, float64)


@inlined
def fast_log(x: float) -> float:
    """For a positive, normal number."""
    power = (_bits(x) - _BITS_OF_ROOT_HALF) >> 52
    rest = _double(_bits(x) - (power << 52))
    s = (rest - 1) / (rest + 1)
    q = s * s
    result: float = power * _LOG_2 + s * (2 + q * (2 / 3 + q * (2 / 5 + q * (2 / 7))))
    return result


@inlined
def fast_exp(x: float) -> float:
    """With the argument cut off at -300 and 300."""
    x = min(max(x, -300.0), 300.0)
    power = x * (1 / _LOG_2) + _ROUNDER
    r = x - (power - _ROUNDER) * _LOG_2
    near_one = 1 + r * (
        1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720)))))
    )
    result: float = _double(_bits(near_one) + (_bits(power) << 52))
    return result
