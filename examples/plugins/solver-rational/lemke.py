"""Convex QPs in exact arithmetic, by Lemke's method on their KKT conditions."""

from fractions import Fraction
from math import lcm

Sparse = dict[int, Fraction]
ZERO = Fraction(0)


def dot(row: Sparse, z: list[Fraction]) -> Fraction:
    return sum((entry * z[j] for j, entry in row.items() if z[j]), ZERO)


class Program:
    """Minimise z'Hz/2 + linear'z + constant over z >= 0, with rows z <= limits."""

    def __init__(self) -> None:
        self.hessian: dict[tuple[int, int], Fraction] = {}
        self.linear: list[Fraction] = []
        self.constant = ZERO
        self.rows: list[Sparse] = []
        self.limits: list[Fraction] = []

    def variable(self, cost: Fraction) -> int:
        self.linear.append(cost)
        return len(self.linear) - 1

    def constrain(self, row: Sparse, limit: Fraction) -> int:
        self.rows.append({j: entry for j, entry in row.items() if entry})
        self.limits.append(limit)
        return len(self.rows) - 1

    def value(self, z: list[Fraction]) -> Fraction:
        curved = sum((entry * z[i] * z[j] for (i, j), entry in self.hessian.items()), ZERO)
        return curved / 2 + dot(dict(enumerate(self.linear)), z) + self.constant

    def solve(self) -> list[Fraction] | None:
        """Returns a minimiser, or None if no point keeps the rows."""
        n = len(self.linear)
        matrix = dict(self.hessian)
        for i, row in enumerate(self.rows):
            for j, entry in row.items():
                matrix[j, n + i], matrix[n + i, j] = entry, -entry
        solution = lemke(matrix, self.linear + self.limits)
        return None if solution is None else solution[:n]

    def least_prices(self, z: list[Fraction], prices: list[Sparse]) -> list[Fraction]:
        """Minimises the norm of the prices, sums of multipliers, over all that make z optimal."""
        face = Program()
        active = {i: face.variable(ZERO) for i, row in enumerate(self.rows) if dot(row, z) == self.limits[i]}
        gradient = list(self.linear)
        for (i, j), entry in self.hessian.items():
            gradient[i] += entry * z[j]
        for j, slope in enumerate(gradient):
            column = {u: self.rows[i].get(j, ZERO) for i, u in active.items()}
            face.constrain({u: -entry for u, entry in column.items()}, slope)
            if z[j] > 0:
                face.constrain(column, -slope)
        sums = [{active[i]: side for i, side in price.items() if i in active} for price in prices]
        face.hessian = {(u, v): price[u] * price[v] for price in sums for u in price for v in price}
        multipliers = face.solve()
        assert multipliers is not None, "an optimum has multipliers"
        return [dot(price, multipliers) for price in sums]


def lemke(matrix: dict[tuple[int, int], Fraction], q: list[Fraction]) -> list[Fraction] | None:
    """Finds z >= 0 with w = matrix z + q >= 0 and w'z = 0, for a positive semidefinite matrix.

    The tableau holds integers, whose pivots divide exactly (Bareiss). Its columns are the
    right-hand side, w, z and the artificial variable; in that order the least row is the
    lexicographic choice, which rules out cycling.
    """
    n = len(q)
    if all(entry >= 0 for entry in q):
        return [ZERO] * n
    scale = lcm(*(entry.denominator for entry in [*matrix.values(), *q]))
    tableau = [[0] * (2 * n + 1) + [-1] for _ in q]
    for i, entry in enumerate(q):
        tableau[i][0], tableau[i][1 + i] = entry.numerator * scale // entry.denominator, 1
    for (i, j), entry in matrix.items():
        tableau[i][1 + n + j] = -entry.numerator * scale // entry.denominator
    basis, artificial, divisor = list(range(1, n + 1)), 2 * n + 1, 1
    entering, chosen = artificial, min(range(n), key=tableau.__getitem__)
    while True:
        divisor = pivot(tableau, chosen, entering, divisor)
        leaving, basis[chosen] = basis[chosen], entering
        if leaving == artificial:
            values = {column: Fraction(row[0], divisor) for column, row in zip(basis, tableau)}
            return [values.get(1 + n + j, ZERO) for j in range(n)]
        entering = leaving + n if leaving <= n else leaving - n
        blocking = [i for i in range(n) if tableau[i][entering] > 0]
        if not blocking:
            return None
        chosen = blocking[0]
        for i in blocking[1:]:
            a, b = tableau[i], tableau[chosen]
            if next(sign for x, y in zip(a, b) if (sign := x * b[entering] - y * a[entering])) < 0:
                chosen = i


def pivot(tableau: list[list[int]], chosen: int, column: int, divisor: int) -> int:
    """Pivots, and returns the tableau's new common denominator, which is positive."""
    if tableau[chosen][column] < 0:
        tableau[chosen] = [-entry for entry in tableau[chosen]]
    top = tableau[chosen]
    head = top[column]
    for i, row in enumerate(tableau):
        if i != chosen:
            factor = row[column]
            tableau[i] = [(x * head - y * factor) // divisor for x, y in zip(row, top)]
    return head
