"""These tests are of the installed wheel."""

import functools
import random

import pytest

import newel._program


def bookings(count, longest=30, seed=1):
    r = random.Random(seed)
    starts = sorted(r.randrange(count) for _ in range(count))
    return [(r.randint(1, 100), r.randint(1, 100), start, start + r.randint(1, longest)) for start in starts]


class Hotel:
    capacity = 250

    def __init__(self):
        self.bookings = bookings(200, longest=12)
        days = sorted({start for _, _, start, _ in self.bookings})
        self.days = {day: [k for k, (_, _, start, end) in enumerate(self.bookings) if start <= day < end] for day in days}

    @functools.cached_property
    def optimum(self):
        """A dynamic program over the sets of bookings that are in the house."""
        best = {frozenset(): 0}
        for k, (pay, size, start, _) in enumerate(self.bookings):
            following = {}
            for present, value in best.items():
                staying = frozenset(i for i in present if self.bookings[i][3] > start)
                following[staying] = max(following.get(staying, 0), value)
                if size + sum(self.bookings[i][1] for i in staying) <= self.capacity:
                    following[staying | {k}] = max(following.get(staying | {k}, 0), value + pay)
            best = following
        return max(best.values())


@pytest.fixture(scope="session")
def hotel():
    return Hotel()


@pytest.fixture(scope="session")
def market_split():
    """Rows that no solver settles in minutes, though any choice is a solution once slack is paid for."""
    r = random.Random(1)
    return [[r.randrange(100) for _ in range(60)] for _ in range(7)]


@pytest.fixture
def unproven(monkeypatch):
    """Has a solve end as the command does when it cannot confirm its verdict."""
    run = newel._program.run

    def without_proof(arguments, show):
        output, log = run(arguments, show)
        return output | {"status": "unproven", "reason": "nothing confirms the bound of x0", "bound": None, "gap": None}, log

    monkeypatch.setattr(newel._program, "run", without_proof)
