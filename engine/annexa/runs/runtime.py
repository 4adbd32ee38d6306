"""What generated loops call. NaN stands for no value, also among truths, which are 0 and 1."""

import numpy as np

from annexa.arithmetic.exact import CANCELLATION, FLOAT_TOLERANCE

NAN = np.nan


def finite(x: float) -> float:
    return x if abs(x) < np.inf else NAN


def divide(a: float, b: float) -> float:
    return a / b if b != 0 else NAN


def power(a: float, b: float) -> float:
    return finite(np.float64(a) ** b) if abs(a) < np.inf and abs(b) < np.inf else NAN


def minimum(a: float, b: float) -> float:
    return a if a < b or a != a else b


def maximum(a: float, b: float) -> float:
    return a if a > b or a != a else b


def truth(holds: bool, a: float, b: float) -> float:
    return holds + 0.0 * (a - b)  # NaN passes through without a branch


def both(a: float, b: float) -> float:
    return 0.0 if (a == 0) | (b == 0) else a * b


def either(a: float, b: float) -> float:
    return 1.0 if (a == 1) | (b == 1) else a + b


def level(a: float, b: float) -> float:
    """`b` if `a` misses it by rounding alone, or else `a`."""
    return b if abs(a - b) <= FLOAT_TOLERANCE * max(abs(a), abs(b)) < np.inf else a


def agreed(value: float, earlier: float, has_earlier: bool) -> float:
    return value if not has_earlier or level(value, earlier) == earlier else NAN


def cancelled(total: float, size: float) -> float:
    return 0.0 if abs(total) <= CANCELLATION * size < np.inf else total


def whole(x: float) -> float:
    return level(x, np.rint(x))


def round_half_away(x: float, decimals: float = 0.0) -> float:
    shift = 10.0**decimals
    return (
        float(np.sign(x) * np.floor(whole(abs(x) * shift + 0.5)) / shift)
        if decimals == np.rint(decimals)
        else NAN
    )


def counted(x: float) -> float:
    return float(np.rint(x)) if 0 <= x < 2.0**53 and whole(x) == np.rint(x) else NAN


def place(x: float) -> int:
    """A position in an array, or -1 for what cannot be one."""
    return int(x + 0.5) if -0.5 < x < 1e15 and abs(x - int(x + 0.5)) < 1e-9 else -1


HELPERS = (
    finite,
    divide,
    power,
    minimum,
    maximum,
    truth,
    both,
    either,
    level,
    agreed,
    cancelled,
    whole,
    round_half_away,
    counted,
    place,
)
