"""Vector arithmetic as LLVM instructions, with the elementary functions that LLVM does not vectorise.

Each operator on a `Real` or `Complex` here emits code for `WIDTH` doubles at once. LLVM splits the vectors to fit the
processor. The series are plain Taylor series on a reduced argument, long enough for a relative error near 2e-16.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from scipy.special import erfcx

WIDTH = 8
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_ROUNDER = 1.5 * 2.0**52  # Adding it rounds to a whole number, which is then in the low bits.
# Constants in parts whose products with a small whole number are exact.
_LOG2_PARTS = (0.6931471803691238, 1.9082149292705877e-10)
_HALF_PI_PARTS = (1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21)
FARTHEST_SCORE = 6.0  # standard deviations, up to which `normal_tail` holds


def _words(value: int) -> Any:
    return ir.Constant(_WORDS, [value] * WIDTH)


@dataclass(frozen=True)
class Real:
    builder: Any
    value: Any

    def lift(self, other: "Real | float") -> "Real":
        """Return a number as a vector with it in every lane. A vector stays as it is."""
        return other if isinstance(other, Real) else Real(self.builder, ir.Constant(VECTOR, [float(other)] * WIDTH))

    def _apply(self, name: str, other: "Real | float") -> "Real":
        return Real(self.builder, getattr(self.builder, name)(self.value, self.lift(other).value, flags=("contract",)))

    def __add__(self, other: "Real | float") -> "Real":
        return self._apply("fadd", other)

    def __sub__(self, other: "Real | float") -> "Real":
        return self._apply("fsub", other)

    def __mul__(self, other: "Real | float") -> "Real":
        return self._apply("fmul", other)

    def __truediv__(self, other: "Real | float") -> "Real":
        return self._apply("fdiv", other)

    def __neg__(self) -> "Real":
        return self * -1.0

    def __abs__(self) -> "Real":
        return self._from_bits(self.builder.and_(self._bits(), _words(2**63 - 1)))

    def __lt__(self, other: "Real | float") -> Any:
        return self.builder.fcmp_ordered("<", self.value, self.lift(other).value)

    def _bits(self) -> Any:
        return self.builder.bitcast(self.value, _WORDS)

    def _from_bits(self, bits: Any) -> "Real":
        return Real(self.builder, self.builder.bitcast(bits, VECTOR))

    def _has_bit(self, bit: int) -> Any:
        return self.builder.icmp_unsigned("!=", self.builder.and_(self._bits(), _words(bit)), _words(0))

    def unless(self, condition: Any, other: "Real | float") -> "Real":
        """Return this value, but `other` in the lanes where the condition holds."""
        return Real(self.builder, self.builder.select(condition, self.lift(other).value, self.value))

    def at_least(self, other: "Real | float") -> "Real":
        """Return the larger of the two in each lane."""
        return self.unless(self < other, other)

    def clip(self, low: float, high: float) -> "Real":
        """Return each lane within two bounds."""
        return self.at_least(low).unless(self.lift(high) < self, high)

    def sqrt(self) -> "Real":
        """Return each lane's square root."""
        signature = ir.FunctionType(VECTOR, [VECTOR])
        function = cgutils.get_or_insert_function(self.builder.module, signature, f"llvm.sqrt.v{WIDTH}f64")
        return Real(self.builder, self.builder.call(function, [self.value]))

    def polynomial(self, coefficients: Sequence[float]) -> "Real":
        """Estrin's scheme: its chain of dependent operations is much shorter than Horner's."""
        terms = [self.lift(coefficient) for coefficient in coefficients]
        power = self
        while len(terms) > 1:
            pairs = [low + high * power for low, high in zip(terms[::2], terms[1::2], strict=False)]
            terms = pairs + terms[2 * len(pairs) :]
            power = power * power
        return terms[0]

    def _reduce(self, parts: Sequence[float]) -> tuple["Real", "Real"]:
        """The nearest multiple of the constant (in the low bits of the first result), and the remainder."""
        rounded = self * (1 / sum(parts)) + _ROUNDER
        remainder = self
        for part in parts:
            remainder = remainder - (rounded - _ROUNDER) * part
        return rounded, remainder

    def exp(self) -> tuple["Real", "Real"]:
        """exp(x) and exp(x) − 1."""
        rounded, r = self.clip(-708.0, 709.0)._reduce(_LOG2_PARTS)
        scale = self._from_bits(self.builder.shl(self.builder.add(rounded._bits(), _words(1023)), _words(52)))
        scale = scale.unless(self < -708.0, 0.0)
        series = r + r * r * r.polynomial([1 / math.factorial(n) for n in range(2, 14)])
        return scale * series + scale, scale * series + (scale - 1.0)

    def sincos(self) -> tuple["Real", "Real", "Real"]:
        """sin x, cos x and cos x − 1."""
        rounded, r = self.clip(-1e15, 1e15)._reduce(_HALF_PI_PARTS)
        square = r * r
        sine = r + r * square * square.polynomial([(-1) ** n / math.factorial(2 * n + 1) for n in range(1, 9)])
        dip = square * square.polynomial([(-1) ** n / math.factorial(2 * n) for n in range(1, 9)])
        odd = rounded._has_bit(1)
        far = rounded._has_bit(2)
        sine, cosine = sine.unless(odd, dip + 1.0), (dip + 1.0).unless(odd, -sine)
        sine = sine.unless(far, -sine)
        cosine = cosine.unless(far, -cosine)
        return sine, cosine, dip.unless(rounded._has_bit(3), cosine - 1.0)

    def exponent(self) -> tuple["Real", "Real"]:
        """For x > 0: n = floor(log2 x), and 2 ** −n."""
        field = self.builder.lshr(self._bits(), _words(52))
        whole = self._from_bits(self.builder.or_(field, self.lift(2.0**52)._bits())) - (2.0**52 + 1023)
        return whole, self._from_bits(self.builder.shl(self.builder.sub(_words(2046), field), _words(52)))

    def log1p_small(self) -> "Real":
        """log(1 + x) for 1 + x between √½ and √2."""
        ratio = self / (self + 2.0)
        return ratio * (ratio * ratio).polynomial([2 / (2 * n + 1) for n in range(11)])

    def ln(self) -> "Real":
        """log x, for x > 0."""
        twos, scale = (self * math.sqrt(2)).exponent()
        return twos * _LOG2_PARTS[0] + (twos * _LOG2_PARTS[1] + (self * scale - 1.0).log1p_small())

    def log1p(self) -> "Real":
        """log(1 + x), for x ≥ 0."""
        return (self + 1.0).ln().unless(self < 0.4, self.log1p_small())

    def normal_tail(self) -> "Real":
        """The chance that a standard normal value is above x, to 1e-13. Its factor beside exp(−x²/2) is smooth."""
        smooth = np.polynomial.Chebyshev.interpolate(lambda t: erfcx((t + 1) * FARTHEST_SCORE / 8**0.5) / 2, 27)
        place = abs(self).clip(0.0, FARTHEST_SCORE) * (2 / FARTHEST_SCORE) - 1.0
        tail = place.polynomial(np.polynomial.chebyshev.cheb2poly(smooth.coef).tolist()) * (self * self * -0.5).exp()[0]
        return tail.unless(self < 0.0, -tail + 1.0)


@dataclass(frozen=True)
class Complex:
    re: Real
    im: Real

    def __add__(self, other: "Complex | Real") -> "Complex":
        if isinstance(other, Real):
            return Complex(self.re + other, self.im)
        return Complex(self.re + other.re, self.im + other.im)

    def __neg__(self) -> "Complex":
        return Complex(-self.re, -self.im)

    def __mul__(self, other: "Complex | Real") -> "Complex":
        if isinstance(other, Real):
            return Complex(self.re * other, self.im * other)
        return Complex(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    def size(self) -> Real:
        """|re| + |im|: at most √2 times the modulus, and never below it."""
        return abs(self.re) + abs(self.im)

    def norm(self) -> Real:
        """Return the square of each lane's modulus."""
        return self.re * self.re + self.im * self.im

    def unless(self, condition: Any, other: "Complex") -> "Complex":
        """Return this value, but `other` in the lanes where the condition holds."""
        return Complex(self.re.unless(condition, other.re), self.im.unless(condition, other.im))

    def reciprocal(self) -> "Complex":
        """Return one over each lane, scaled so that its square cannot overflow."""
        _, scale = self.size().exponent()  # Squares of very small or large parts would leave the range.
        scaled = self * scale
        return Complex(scaled.re, -scaled.im) * (scale / scaled.norm())

    def sqrt(self) -> "Complex":
        """The principal root, for a real part that is not negative."""
        re = ((self.norm().sqrt() + self.re) * 0.5).sqrt()
        return Complex(re, self.im * 0.5 / re)

    def exp(self) -> tuple["Complex", "Complex"]:
        """exp(z) and exp(z) − 1."""
        modulus, excess = self.re.exp()
        sine, cosine, dip = self.im.sincos()
        return Complex(modulus * cosine, modulus * sine), Complex(excess * cosine + dip, modulus * sine)

    def log(self, excess: "Complex") -> "Complex":
        """The principal logarithm. Near 1 it reads `excess`, which is z − 1 without cancellation."""
        outer, scale = self.size().exponent()
        norm = (self * scale).norm()
        inner, scale = (norm * math.sqrt(2)).exponent()
        near = excess.size() < 0.15
        twos = (outer * 2.0 + inner).unless(near, 0.0)
        rest = (norm * scale - 1.0).unless(near, excess.re * 2.0 + excess.norm())
        modulus = (twos * _LOG2_PARTS[0] + (twos * _LOG2_PARTS[1] + rest.log1p_small())) * 0.5
        return Complex(modulus, Complex(self.re, self.im.unless(near, excess.im))._angle())

    def _angle(self) -> Real:
        x = abs(self.re)
        y = abs(self.im)
        steep = x < y
        low = y.unless(steep, x)
        high = x.unless(steep, y)
        upper = high * math.tan(math.pi / 8) < low
        t = low.unless(upper, low - high) / high.unless(upper, low + high)
        angle = t * (t * t).polynomial([(-1) ** n / (2 * n + 1) for n in range(20)])
        angle = angle.unless(upper, angle + math.pi / 4)
        angle = angle.unless(steep, -angle + math.pi / 2)
        angle = angle.unless(self.re < 0.0, -angle + math.pi)
        return angle.unless(self.im < 0.0, -angle)
