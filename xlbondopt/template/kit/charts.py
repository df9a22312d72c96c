"""Native charts. Their axes follow the cells, so a chart stays right whatever the inputs become."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from xlbondopt.template.kit import styles
from xlbondopt.template.kit.refs import Ref

Kind = Literal["line", "dashed", "area", "column", "points"]
_TYPES = {"line": "line", "dashed": "line", "area": "area", "column": "column", "points": "scatter"}
_SMALL = {"name": styles.FONT, "size": 9, "color": styles.GREY, "bold": False}


@dataclass(frozen=True)
class Series:
    """One line, area, set of columns or set of points."""

    name: str
    values: Ref
    colour: str
    kind: Kind = "line"


@dataclass(frozen=True)
class Axis:
    """An axis's title and number format, and for the horizontal one how many points share a label."""

    title: str
    number: str
    every: int = 1


@dataclass(frozen=True)
class Chart:
    """Series over common values of `x`, which are evenly spaced unless the series are points."""

    title: str
    x: Ref
    x_axis: Axis
    y_axis: Axis
    series: Sequence[Series]


def draw(book: Any, chart: Chart) -> Any:
    """The XlsxWriter chart. Series of a second type are laid over those of the first."""
    layers: dict[str, Any] = {}
    for series in chart.series:
        kind = _TYPES[series.kind]
        if kind not in layers:
            layers[kind] = book.add_chart({"type": kind})
        data = {"name": series.name, "categories": f"={chart.x}", "values": f"={series.values}"}
        layers[kind].add_series(data | _look(series))
    drawn, *others = layers.values()
    for other in others:
        drawn.combine(other)
    drawn.set_title({"name": chart.title, "name_font": _SMALL | {"size": 11, "bold": True, "color": styles.NAVY}})
    drawn.set_x_axis(_axis(chart.x_axis) | _horizontal(chart))
    gridlines = {"visible": True, "line": {"color": styles.RULE, "width": 0.5}}
    drawn.set_y_axis(_axis(chart.y_axis) | {"line": {"none": True}, "major_gridlines": gridlines})
    drawn.set_legend({"position": "bottom", "font": _SMALL} if len(chart.series) > 1 else {"none": True})
    drawn.set_chartarea({"border": {"color": styles.RULE}})
    return drawn


def _look(series: Series) -> dict[str, Any]:
    solid = {"fill": {"color": series.colour}, "border": {"none": True}}
    match series.kind:
        case "line":
            return {"line": {"color": series.colour, "width": 2}}
        case "dashed":
            return {"line": {"color": series.colour, "width": 1.25, "dash_type": "dash"}}
        case "area":
            return solid
        case "column":
            return solid | {"gap": 50}
        case "points":
            return {"marker": solid | {"type": "circle", "size": 7}}


def _axis(axis: Axis) -> dict[str, Any]:
    return {
        "name": axis.title,
        "name_font": _SMALL,
        "num_font": _SMALL,
        "num_format": axis.number,
        "label_position": "low",
        "major_tick_mark": "none",
    }


def _horizontal(chart: Chart) -> dict[str, Any]:
    line = {"line": {"color": styles.GREY}}
    kind = chart.series[0].kind
    if kind == "points":
        return line
    steps = {"text_axis": True, "interval_unit": chart.x_axis.every, "interval_tick": chart.x_axis.every}
    return line | steps | {"position_axis": "between" if kind == "column" else "on_tick"}
