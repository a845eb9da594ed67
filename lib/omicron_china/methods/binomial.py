"""Exact binomial draws for compiled code, from a random stream that the caller owns.

A stream is four 64-bit words of xoshiro256++ (Blackman and Vigna, ACM Trans Math Softw
2021;47:36). numba's own sampler is not used because it is several times slower for large counts.
"""

import math

import numpy as np

from omicron_china.methods.compiled import compiled

# Nothing here allocates, so reference counting of the stream would be pure cost.
lean = compiled(_nrt=False)
inlined = compiled(_nrt=False, forceinline=True)


def random_streams(seed: int, count: int) -> np.ndarray:
    """Return a stream a row. A row does not depend on how many others there are."""
    return np.random.PCG64(seed).random_raw((count, 4))


@inlined
def _rotate(word: np.uint64, bits: int) -> np.uint64:
    return (word << np.uint64(bits)) | (word >> np.uint64(64 - bits))


@inlined
def uniform(stream: np.ndarray) -> float:
    """Return a number drawn evenly from [0, 1)."""
    first, second, third, fourth = stream[0], stream[1], stream[2], stream[3]
    word = _rotate(first + fourth, 23) + first
    third ^= first
    fourth ^= second
    stream[0] = first ^ fourth
    stream[1] = second ^ third
    stream[2] = third ^ (second << np.uint64(17))
    stream[3] = _rotate(fourth, 45)
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@inlined
def binomial(stream: np.ndarray, n: int, p: float) -> int:
    """Return the number of successes in ``n`` trials, each with chance ``p``."""
    return _draw(stream, n, p) if n > 0 else 0


@lean
def _draw(stream: np.ndarray, n: int, p: float) -> int:
    rarer = min(p, 1.0 - p)
    k = _by_inversion(stream, n, rarer) if n * rarer < 12 else _by_rejection(stream, n, rarer)
    return k if p <= 0.5 else n - k


@inlined
def _by_inversion(stream: np.ndarray, n: int, p: float) -> int:
    """Walk up the distribution from zero; quick when the mean is small."""
    while True:
        u = uniform(stream)
        if u < 1.0 - n * p:  # A lower bound on the chance of zero that needs no power.
            return 0
        mass = math.exp(n * math.log1p(-p))
        odds = p / (1.0 - p)
        # Rounding can leave a sliver of u unspent; the draw then starts again.
        for k in range(min(n, 120) + 1):
            if u < mass:
                return k
            u -= mass
            mass *= odds * (n - k) / (k + 1)


@inlined
def _by_rejection(stream: np.ndarray, n: int, p: float) -> int:
    """Hörmann's BTRD (J Stat Comput Simul 1993;46:101), in his notation, for a mean of 10 or more."""
    spread = math.sqrt(n * p * (1.0 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    c = n * p + 0.5
    over_v_r = b / (0.92 * b - 4.2)
    while True:
        v = uniform(stream)
        ratio = v * over_v_r
        if ratio <= 0.86:
            u = ratio - 0.43
            return int((2 * a / (0.5 - abs(u)) + b) * u + c)
        if ratio >= 1.0:
            u = uniform(stream) - 0.5
        else:
            u = math.copysign(0.5, ratio - 0.93) - (ratio - 0.93)
            v = uniform(stream) / over_v_r
        margin = 0.5 - abs(u)
        position = (2 * a / margin + b) * u + c
        height = v * (2.83 + 5.1 / b) * spread / (a / (margin * margin) + b)
        if 0 <= position < n + 1 and _is_under_pmf(height, int(position), n, p):
            return int(position)


@inlined
def _is_under_pmf(height: float, k: int, n: int, p: float) -> bool:
    """Say whether ``height`` is at most the probability of ``k`` over that of the mode."""
    mode = int((n + 1) * p)
    gap = abs(k - mode)
    odds = p / (1.0 - p)
    if gap <= 15:
        above = below = 1.0
        for i in range(min(k, mode) + 1, max(k, mode) + 1):
            above *= odds * (n + 1 - i)
            below *= i
        return height * below <= above if k > mode else height * above <= below
    variance = n * p * (1.0 - p)
    excess = math.log(height) + gap * (gap / (2 * variance))
    squeeze = gap / variance * (((gap / 3 + 0.625) * gap + 1 / 6) / variance + 0.5)
    if abs(excess) > squeeze and gap < variance / 2 - 1:
        return excess < 0
    log_ratio = math.lgamma(mode + 1) + math.lgamma(n - mode + 1) + (k - mode) * math.log(odds)
    return math.log(height) <= log_ratio - math.lgamma(k + 1) - math.lgamma(n - k + 1)
