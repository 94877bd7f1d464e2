"""An agent's local problems, as QPs in exact arithmetic.

With no rounding a tie is a tie, so the multiplier of least norm needs no tolerance. The
price is speed, and that equalities which agree only up to rounding leave X empty.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import isfinite

from lemke import Program, Sparse

# A plane (slope, offset) or a constraint (coefficients, lower, upper).
Row = list[float]
Plane = list[Fraction]
ZERO, ONE = Fraction(0), Fraction(1)


@dataclass
class Use:
    planes: list[Row]
    equality: bool


@dataclass
class Problem:
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    constraints: list[Row] = field(default_factory=list)
    quadratic: list[float] = field(default_factory=list)
    terms: list[list[Row]] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)


@dataclass
class Answer:
    empty: bool
    value: Fraction
    x: list[Fraction]
    slack: list[Fraction] = field(default_factory=list)
    price: list[Fraction] = field(default_factory=list)


def exact(planes: list[Row], factor: Fraction = ONE) -> list[Plane]:
    return [[factor * Fraction(number) for number in plane] for plane in planes]


class Formulation(Program):
    """The cost over X. The first variables are x - lower."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.lower = [Fraction(bound) for bound in problem.lower]
        self.width = [Fraction(bound) - low for bound, low in zip(problem.upper, self.lower)]
        for width in self.width:
            self.constrain({self.variable(ZERO): ONE}, width)
        for *slope, lower, upper in problem.constraints:
            for side, limit in ((ONE, upper), (-ONE, lower)):
                if isfinite(limit):
                    self.keep_below(exact([[*slope, -limit]], side)[0], {})
        for k, entry in enumerate(problem.quadratic):
            i, j = divmod(k, len(self.lower))
            self.hessian[i, j] = Fraction(entry)
            self.linear[i] += self.hessian[i, j] * self.lower[j]
            self.constant += self.hessian[i, j] * self.lower[i] * self.lower[j] / 2
        for term in problem.terms:
            self.add_highest(exact(term))

    def at_lower(self, plane: Plane) -> Fraction:
        return sum((slope * low for slope, low in zip(plane, self.lower) if slope), plane[-1])

    def keep_below(self, plane: Plane, others: Sparse, limit: Fraction = ZERO) -> int:
        """Adds the constraint plane(x) + others <= limit."""
        return self.constrain(dict(enumerate(plane[:-1])) | others, limit - self.at_lower(plane))

    def add_highest(self, planes: list[Plane]) -> None:
        """Adds a term to the cost, as its height above a floor that it never reaches."""
        floor = self.at_lower(planes[0]) - sum(abs(slope) * width for slope, width in zip(planes[0], self.width)) - 1
        height = self.variable(ONE)
        self.constant += floor
        for plane in planes:
            self.keep_below(plane, {height: -ONE}, floor)

    def answer(self, z: list[Fraction] | None) -> Answer:
        if z is None:
            return Answer(True, ZERO, self.lower)
        return Answer(False, self.value(z), [low + step for low, step in zip(self.lower, z)])


def at_price(problem: Problem, price: list[Fraction], with_cost: bool) -> Answer:
    program = Formulation(problem if with_cost else replace(problem, quadratic=[], terms=[]))
    for use, factor in zip(problem.uses, price):
        program.add_highest(exact(use.planes, factor))
    return program.answer(program.solve())


def meet_allocation(problem: Problem, allocation: list[Fraction], weights: list[tuple[float, float]]) -> Answer:
    program = Formulation(problem)
    # Each resource's slack is a signed sum of variables, and its price one of multipliers.
    slacks: list[Sparse] = [{} for _ in problem.uses]
    prices: list[Sparse] = [{} for _ in problem.uses]
    for use, target, (linear, quadratic), slack, price in zip(problem.uses, allocation, weights, slacks, prices):
        for side in (ONE, -ONE) if use.equality else (ONE,):
            excess = program.variable(Fraction(linear))
            program.hessian[excess, excess] = Fraction(quadratic)
            slack[excess] = side
            for plane in exact(use.planes, side):
                price[program.keep_below(plane, {excess: -ONE}, side * target)] = side
    z = program.solve()
    if z is None:
        return replace(program.answer(z), slack=allocation, price=allocation)
    return replace(
        program.answer(z),
        slack=[sum((side * z[j] for j, side in slack.items()), ZERO) for slack in slacks],
        price=program.least_prices(z, prices),
    )
