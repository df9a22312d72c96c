"""What the formulas' tests share: finite differences, random bonds, and the same bonds in QuantLib."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import QuantLib as ql

CURVE = [[0.5, 0.052], [2, 0.046], [5, 0.041], [10, 0.042], [30, 0.045]]
# Coleman, "Bond Options and Option Adjusted Yield" (2024): the 4.7% of 2045, and its call.
TREASURY = ("2016-02-19", "2045-09-01", 0.047)
CALL_DATE = "2018-09-01"


def seeds(count):
    return [np.random.default_rng(seed) for seed in range(count)]


def choose(random, options):
    return options[random.integers(len(options))]


def column(values):
    return [[value] for value in values]


def serial(day):
    return (date.fromisoformat(str(day)) - date(1899, 12, 30)).days


def replaced(cells, place, value):
    return (*cells[:place], value, *cells[place + 1 :])


def derivative(formula, cells, place, step):
    """A five-point central difference in one argument."""
    values = [formula(*replaced(cells, place, cells[place] + count * step)) for count in (-2, -1, 1, 2)]
    return (8 * (values[2] - values[1]) - (values[3] - values[0])) / (12 * step)


def ql_date(day):
    return ql.Date(day.day, day.month, day.year)


class RandomBond(NamedTuple):
    """An ACT/ACT bond with more than a year to run after `expiry`, which is any day."""

    settlement: date
    maturity: date
    coupon: float
    frequency: int
    expiry: date

    @classmethod
    def draw(cls, random):
        settlement = date(2024, 1, 1) + timedelta(int(random.integers(366)))
        expiry = settlement + timedelta(int(random.integers(1, 2000)))
        maturity = expiry + timedelta(int(random.integers(370, 9000)))
        return cls(settlement, maturity, float(random.uniform(0.02, 0.08)), choose(random, (1, 2, 4, 12)), expiry)

    def at(self, quote):
        """The first six arguments of most formulas."""
        return (self.settlement, self.maturity, self.coupon, quote, self.frequency, "ACT/ACT")

    def in_quantlib(self, issue=None, first_coupon=None, ex_days=0):
        ql.Settings.instance().evaluationDate = ql_date(self.settlement)
        start = ql_date(issue or self.settlement - timedelta(800))
        first = ql_date(first_coupon) if first_coupon else ql.Date()
        month_end = (self.maturity + timedelta(1)).day == 1
        rules = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, month_end, first)
        schedule = ql.Schedule(start, ql_date(self.maturity), ql.Period(12 // self.frequency, ql.Months), *rules)
        days = ql.ActualActual(ql.ActualActual.ISMA)
        ex = (ql.Period(ex_days, ql.Days) if ex_days else ql.Period(), ql.NullCalendar())
        terms = ([self.coupon], days, ql.Unadjusted, 100.0, start, ql.NullCalendar(), *ex)
        return ql.FixedRateBond(0, 100.0, schedule, *terms), (days, ql.Compounded, self.frequency)
