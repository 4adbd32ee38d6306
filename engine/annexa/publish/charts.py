"""Charts, drawn by matplotlib."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BytesIO
from typing import Any

from annexa.base.extras import optional
from annexa.publish.words import Words

COLOURS = ("#17527d", "#d98e04", "#3c8d5a", "#b5402f", "#7a5aa6", "#5a6675")
_MOST_IN_A_LEGEND = 12
_MOST_MARKED = 30
_STYLE = {
    "text.parse_math": False,  # a user's dollar sign is a dollar sign
    "svg.hashsalt": "annexa",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}


@contextmanager
def _panels(
    picture: BytesIO, words: Words, count: int = 1, height: float = 2.3, kind: str = "svg"
) -> Iterator[list[Any]]:
    """Panels above each other, which are saved in `picture` after the `with` block."""
    matplotlib = optional("matplotlib", "publish", "drawing a chart")
    from matplotlib.figure import Figure

    with matplotlib.rc_context({**_STYLE, "axes.prop_cycle": matplotlib.cycler(color=COLOURS)}):
        figure = Figure(figsize=(6.8, height * count), layout="constrained")
        panels = list(figure.subplots(count, squeeze=False, sharex=True)[:, 0])
        for panel in panels:
            panel.grid(axis="y", color="#dde3ea")
            for axis in (panel.xaxis, panel.yaxis):
                axis.set_major_formatter(lambda value, _: words.number(round(value, 12)))
        yield panels
        for panel in panels:
            if 0 < len(panel.get_legend_handles_labels()[1]) <= _MOST_IN_A_LEGEND:
                panel.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
        metadata = {"Date": None} if kind == "svg" else None
        figure.savefig(picture, format=kind, dpi=150, metadata=metadata)


def bar_chart(
    labels: Sequence[str], series: Mapping[str, Sequence[float | None]], title: str, words: Words
) -> str:
    """As SVG. An undefined value is marked by a cross, so that it is not taken for zero."""
    picture = BytesIO()
    with _panels(picture, words) as (panel,):
        width = 0.8 / len(series)
        for number, (name, values) in enumerate(series.items()):
            places = [at - 0.4 + width * (number + 0.5) for at in range(len(labels))]
            known = [(x, y) for x, y in zip(places, values, strict=True) if y is not None]
            panel.bar([x for x, _ in known], [y for _, y in known], width, label=name)
            lacking = [x for x, y in zip(places, values, strict=True) if y is None]
            label = words["undefined"] if lacking and not number else None
            panel.plot(
                lacking, [0] * len(lacking), "x", color=COLOURS[3], clip_on=False, label=label
            )
        panel.set_xticks(range(len(labels)), labels)
        panel.set_ylabel(title)
    return picture.getvalue().decode()


def line_chart(
    places: Sequence[float],
    across: str,
    panels: Mapping[str, Mapping[str, Sequence[float | None]]],
    words: Words,
    kind: str = "svg",
) -> bytes:
    """A panel for each title, with its lines by name. An undefined value breaks the line."""
    legend = 0.26 * min(max(map(len, panels.values())), _MOST_IN_A_LEGEND)
    picture, height = BytesIO(), max(3.4 if len(panels) == 1 else 1.7, legend)
    with _panels(picture, words, len(panels), height, kind) as axes:
        for panel, (title, lines) in zip(axes, panels.items(), strict=True):
            for number, (name, values) in enumerate(lines.items()):
                panel.plot(
                    places,
                    [float("nan") if value is None else value for value in values],
                    label=name,
                    marker="." if len(places) <= _MOST_MARKED else None,
                    linestyle="-" if number < len(COLOURS) else "--",
                    linewidth=1.2,
                )
            panel.set_ylabel(title)
        axes[-1].set_xlabel(across)
    return picture.getvalue()


def histogram(values: Sequence[float], title: str, counted: str, words: Words) -> str:
    picture = BytesIO()
    with _panels(picture, words) as (panel,):
        low, high = min(values), max(values)
        margin = 0.05 * abs(high) if high - low <= 1e-6 * abs(high) else 0
        panel.hist(
            values, bins=30, range=(low - margin, high + margin), edgecolor="white", linewidth=0.4
        )
        panel.set(xlabel=title, ylabel=counted)
    return picture.getvalue().decode()
