"""Many generators: finds the cheapest commitment by branch and bound, for one design at a time.

A commitment's cost at any output is the highest of some lines, one for each unit's marginal cost and a flat one, and
each line's intercept is a sum over its members. The commitments are the leaves of a binary tree, by rising capacity.
Each node holds the lowest intercepts below it, and so a cost that none of those can beat.
"""

from collections.abc import Callable

from sunvane.amounts import Floats
from sunvane.kernel.compiling.lanes import gather
from sunvane.kernel.physics.layout import Genset, must_run_on

_UNIT = Genset()
_UNIT_SIZE = len(_UNIT)
_MEMBERS, _LINES = 1, 2
"""Within a node, after its largest capacity: a binary digit for each unit in any of its commitments; the intercepts."""
_SAME = 1e-12


def compose(
    count: int, units_at: int, running_at: int, kws_at: int, own_at: int
) -> tuple[Callable[[Floats], None], Callable[[Floats, float, float], None], int]:
    """What builds the tree, what searches it and writes each unit's output, and how many numbers they need."""
    size, lines = _LINES + count + 1, count + 1
    slopes_at, merit_at, leaves_at, last_at = own_at, own_at + lines, own_at + 2 * lines, own_at + 2 * lines + 1
    tree_at = last_at + 1  # its node 0 is spare, and holds what one unit adds

    def unit_of(work: Floats, number: int) -> Genset:
        return gather(_UNIT, work, units_at + number * _UNIT_SIZE, 1)

    def merge(work: Floats, first_at: int, done: int, digit: int) -> None:
        """Joins the commitments so far with the same ones and one unit more, from the largest down."""
        without, plus = done - 1, done - 1
        while plus >= 0:
            larger_kw = work[first_at + plus * size] + work[tree_at]
            is_plus = without < 0 or larger_kw >= work[first_at + without * size]
            to, source = first_at + (without + plus + 1) * size, first_at + (plus if is_plus else without) * size
            work[tree_at + _MEMBERS] = digit
            for field in range(size):
                work[to + field] = work[source + field] + (work[tree_at + field] if is_plus else 0.0)
            without, plus = without - (not is_plus), plus - is_plus

    def prepare(work: Floats) -> None:
        leaves, done, work[slopes_at + count] = 1, 1, 0.0
        for number in range(count):
            unit, place = unit_of(work, number), 0
            for other in range(count):
                its = unit_of(work, other).marginal_cost
                place += (its < unit.marginal_cost) | ((its == unit.marginal_cost) & (other < number))
            work[slopes_at + number], work[merit_at + place] = unit.marginal_cost, number
            leaves *= 2 if unit.max_kw > 0.0 else 1
        work[leaves_at], work[last_at] = leaves, leaves
        for field in range(size):
            work[tree_at + leaves * size + field] = 0.0
        for number in range(count):
            unit = unit_of(work, number)
            if unit.max_kw > 0.0:
                work[tree_at] = unit.max_kw
                for line in range(lines):
                    slope = work[slopes_at + line]
                    gain = max(slope - unit.marginal_cost, 0.0) * (unit.max_kw - unit.min_kw)
                    work[tree_at + _LINES + line] = unit.least_cost - slope * unit.min_kw - gain
                merge(work, tree_at + leaves * size, done, 1 << number)
                done *= 2
        for node in range(leaves - 1, 0, -1):
            at, left, right = tree_at + node * size, tree_at + 2 * node * size, tree_at + (2 * node + 1) * size
            work[at], work[at + _MEMBERS] = work[right], int(work[left + _MEMBERS]) | int(work[right + _MEMBERS])
            for line in range(_LINES, size):
                work[at + line] = min(work[left + line], work[right + line])

    def least_cost(work: Floats, node: int, kw: float, capacity_kw: float, bound: int) -> float:
        at, cost = tree_at + node * size, -1.0
        if work[at] < capacity_kw or bound & ~int(work[at + _MEMBERS]):
            return 1e30
        for line in range(lines):
            cost = max(cost, work[at + _LINES + line] + work[slopes_at + line] * kw)
        return cost

    def starts_cost(work: Floats, node: int) -> float:
        members, cost = int(work[tree_at + node * size + _MEMBERS]), 0.0
        for number in range(count):
            starts = (members >> number & 1) and work[running_at + number] == 0.0
            cost += unit_of(work, number).start_cost if starts else 0.0
        return cost

    def search(work: Floats, kw: float, capacity_kw: float) -> None:
        leaves, best, bound, node = int(work[leaves_at]), int(work[last_at]), 0, 1
        for number in range(count):
            unit = unit_of(work, number)
            bound |= (must_run_on(unit, work[running_at + number]) & (unit.max_kw > 0.0)) << number
        best_cost = least_cost(work, best, kw, capacity_kw, bound) + starts_cost(work, best)
        while node:
            cost = least_cost(work, node, kw, capacity_kw, bound) + _SAME
            if cost < best_cost and node < leaves:
                node *= 2
                continue
            if cost < best_cost and cost + starts_cost(work, node) < best_cost:
                best, best_cost = node, cost + starts_cost(work, node) - _SAME
            while node & 1:
                node >>= 1
            node += node > 0
        work[last_at], members, left_kw = best, int(work[tree_at + best * size + _MEMBERS]), kw
        for number in range(count):
            work[kws_at + number] = unit_of(work, number).min_kw * (members >> number & 1)
            left_kw -= work[kws_at + number]
        for place in range(count):
            number = int(work[merit_at + place])
            unit = unit_of(work, number)
            more_kw = min(max(left_kw, 0.0), unit.max_kw - unit.min_kw) * (members >> number & 1)
            work[kws_at + number], left_kw = work[kws_at + number] + more_kw, left_kw - more_kw

    return prepare, search, tree_at - own_at + 2 ** (count + 1) * size
