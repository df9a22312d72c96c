"""The shape of a published example."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from xlbondopt.template.kit import styles


@dataclass(frozen=True)
class Printed:
    """A number as a page shows it, such as `4.972%`: its digits say how exact it is."""

    text: str

    @property
    def value(self) -> float:
        """The number, a percentage being a decimal."""
        return float(self._digits.scaleb(-self._shift))

    @property
    def rounding(self) -> float:
        """Half a unit in the last place."""
        return float(Decimal(5).scaleb(-self._places - self._shift - 1))

    def number(self, extra: int = 0) -> str:
        """The number format that shows the same digits, or `extra` more."""
        return (styles.percent if self._shift else styles.decimals)(self._places + extra)

    def show(self, value: float, extra: int = 0) -> str:
        """Another number in the same style."""
        return f"{value:z.{self._places + extra}{'%' if self._shift else 'f'}}"

    @property
    def _digits(self) -> Decimal:
        return Decimal(self.text.removesuffix("%"))

    @property
    def _shift(self) -> int:
        return 2 if self.text.endswith("%") else 0

    @property
    def _places(self) -> int:
        return len(self.text.removesuffix("%").partition(".")[2])


@dataclass(frozen=True)
class Figure:
    """`formula` names the exhibit's inputs in braces. A misprint has the right figure, worked out apart, and why."""

    label: str
    printed: str
    formula: str
    right: str = ""
    why: str = ""
    featured: bool = False  # shown by the demo

    @property
    def target(self) -> Printed:
        """What our figure must round to."""
        return Printed(self.right or self.printed)


@dataclass(frozen=True)
class Exhibit:
    """An example: its inputs by key, each a label beside a date or a number as printed, and its figures."""

    title: str
    source: str
    inputs: Mapping[str, tuple[str, date | str]]
    figures: Sequence[Figure]
    remark: str = ""
    curve: Mapping[str, str] = field(default_factory=dict)
    """Zero rates as printed, by tenor. A formula names them `{curve}`."""
