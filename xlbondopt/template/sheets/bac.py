"""The slides' risky callable: the forward price taken the wrong way and the right way."""

from dataclasses import dataclass

from xlbondopt.template.kit import styles
from xlbondopt.template.kit.charts import Axis, Chart, Series
from xlbondopt.template.kit.panel import Panel, Space, below, halves, workings
from xlbondopt.template.kit.refs import Ref
from xlbondopt.template.kit.sheet import HALF, LEFT, RIGHT, Headline, Sheet, equal
from xlbondopt.template.sheets.grids import yield_grid
from xlbondopt.template.sheets.terms import BAC, Bond, bond_inputs, call_inputs

TRIALS = (0.04972, 0.045)
COLUMNS = (
    ("Straight", "per 100", "straight", styles.PRICE),
    ("Forward", "per 100", "forward", styles.PRICE),
    ("Forward yield", "a year", "forward_yield", styles.YIELD),
    ("Call", "per 100", "option", styles.PRICE),
    ("Callable", "per 100", "price", styles.PRICE),
)
BLOOMBERG = (
    "Bloomberg's figure is the one on the slides, for their inputs. It comes from another model, whose inputs are "
    "not given: a comparison, not a target."
)


@dataclass(frozen=True)
class Risky:
    """The bond's formulas. The right way passes the risk-free yield, and the wrong way leaves it out."""

    bond: Bond
    call: Ref
    vol: Ref
    risk_free: Ref

    def solved(self, output: str, *, right: bool = True) -> str:
        """An output at the market price."""
        return f"=CALLABLE_OAY({self.bond},{self._tail(output, right)})"

    def at(self, yld: Ref, output: str, *, right: bool) -> str:
        """An output at a yield."""
        return f"=CALLABLE_PRICE({self.bond.at(yld)},{self._tail(output, right)})"

    def _tail(self, output: str, right: bool) -> str:
        return f'{self.call},{self.vol},"{output}"' + (f',"risk_free",{self.risk_free}' if right else "")


def build() -> Sheet:
    """The sheet."""
    title = "Callable corporate: option-adjusted spread"
    sheet = Sheet("BAC callable", title, "A risky bond, whose forward price and call belong at the risk-free yield")
    left, right = halves(sheet)
    left.section("The bond: BAC 4.7% of 2045")
    risky = Risky(
        bond_inputs(left, BAC, "bac"),
        call_inputs(left, "bac"),
        left.input("Volatility", 0.135, styles.VOL, "a year, lognormal price", "bac_vol"),
        left.input("Risk-free yield to the call", 0.0261, styles.YIELD, "compounded as the bond", "bac_risk_free"),
    )
    oay = _results(right, risky)
    row = below(left, right)
    left, right = Panel(sheet, row, LEFT, HALF + 1), Panel(sheet, row, RIGHT, HALF)
    left.section("WRONG: the forward at the bond's own yield")
    trials, wrong = _trials(left, risky, [*TRIALS, risky.solved("oay", right=False)], right=False)
    left.section("RIGHT: the forward at the risk-free yield")
    _, repriced = _trials(left, risky, [f"={yld}" for yld in (*list(trials)[:-1], oay)], right=True)
    left.note("The last row of each table is at the yield that gives the market price.")
    left.section("Checks")
    left.check("The option-adjusted yield gives back the market price", equal(repriced, risky.bond.price))
    left.check("So does the wrong way's, by its own method", equal(wrong, risky.bond.price))
    left.why(risky.solved("why"))
    space = right.space(left.row - right.row)
    _chart(workings(left, right), risky, oay, space)
    sheet.headline = Headline("Option-adjusted yield", oay, styles.YIELD)
    return sheet


def _results(panel: Panel, risky: Risky) -> Ref:
    panel.section("Results")
    panel.headings("Yield, a year", "Spread, bp")
    row, sheet, column = panel.row, panel.sheet, panel.column

    def pair(label: str, yld: str | float, spread: str | float | None, style: styles.Style) -> Ref:
        at = panel.row
        panel.row += 1
        sheet.band(at, column, 3, label, styles.RULED | {"bold": style is styles.RESULT})
        first = sheet.put(at, column + 3, yld, style | {"num_format": styles.YIELD})
        over = spread or f"=({first}-{risky.risk_free})/basis_point"
        sheet.put(at, column + 4, over, style | {"num_format": styles.BP})
        sheet.put(at, column + 5, None, styles.RULED)
        return first

    oay = pair("Option-adjusted (OAY)", risky.solved("oay"), risky.solved("spread") + "/basis_point", styles.RESULT)
    pair("Bloomberg's option-adjusted", 0.0448, 186.9, styles.FIXED)
    for label, output in (("To maturity", "ytm"), ("To call", "ytc"), ("To worst", "ytw")):
        pair(label, f'=CALLABLE_YTW({risky.bond},{risky.call},"{output}")', None, styles.FORMULA)
    panel.note(BLOOMBERG, 2)
    sheet.names |= {"bac_oay": oay, "bac_spread": Ref(sheet.name, row, column + 4)}
    return oay


def _trials(panel: Panel, risky: Risky, tried: list[str | float], *, right: bool) -> tuple[Ref, Ref]:
    """The column of yields, and the callable's price at the last of them."""
    table = panel.table(len(tried), results=[len(tried) - 1])
    yields = table.inputs("Yield", "a year", tried, styles.YIELD)
    for heading, unit, output, number in COLUMNS:
        prices = table.column(heading, unit, [risky.at(yld, output, right=right) for yld in yields], number)
    table.column("Spread", "bp", [f"=({yld}-{risky.risk_free})/basis_point" for yld in yields], styles.decimals(0))
    return yields, prices[-1]


def _chart(panel: Panel, risky: Risky, oay: Ref, space: Space) -> None:
    table, yields = yield_grid(panel, oay, 21)
    straight = table.array(risky.at(yields, "straight", right=False), ("Straight", "per 100", styles.PRICE))
    wrong = table.array(risky.at(yields, "price", right=False), ("Wrong", "per 100", styles.PRICE))
    right = table.array(risky.at(yields, "price", right=True), ("Right", "per 100", styles.PRICE))
    market = table.column("Market", "per 100", [f"={risky.bond.price}"] * len(yields), styles.PRICE)
    series = [
        Series("Straight", straight, styles.NAVY),
        Series("Callable, right", right, styles.AMBER),
        Series("Callable, wrong", wrong, styles.TEAL),
        Series("Market", market, styles.GREY, "dashed"),
    ]
    space.draw(Chart("Price against yield", yields, Axis("Yield", "0.00%", 4), Axis("Price per 100", "0"), series))
