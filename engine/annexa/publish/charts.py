"""Charts, drawn by matplotlib."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from textwrap import fill
from typing import Any

from annexa.base.extras import optional
from annexa.base.render import printable
from annexa.publish.maths import boxes
from annexa.publish.words import Words

COLOURS = ("#17527d", "#d98e04", "#3c8d5a", "#b5402f", "#7a5aa6", "#5a6675")
_MOST_IN_A_LEGEND = 12
_MOST_MARKED = 30
_LETTERS_ACROSS = 84
_STYLE = {
    "mathtext.fontset": "dejavusans",
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "svg.hashsalt": "annexa",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}


@dataclass(frozen=True, slots=True)
class Label:
    """Text, perhaps with a typeset symbol between what comes `before` and `text`."""

    text: str
    symbol: boxes.Box | None = None
    before: str = ""


@dataclass(frozen=True, slots=True)
class Panel:
    """An undefined value in one of the `lines` is None."""

    title: str
    axis: Label
    lines: Mapping[Label, Sequence[float | None]]


def _plain(text: str, room: int = _LETTERS_ACROSS) -> str:
    """A user's dollar sign is a dollar sign, and a first underscore hides no line from a legend."""
    lines = fill(
        printable(text), room, drop_whitespace=len(text) > room, max_lines=3, placeholder=" …"
    )
    return re.sub("^_", "\u200b_", lines.replace("$", r"\$"))


def _drawn(label: Label, room: int = _LETTERS_ACROSS) -> str:
    symbol = f"${_mathtext(label.symbol)}$" if label.symbol else ""
    before = _plain(label.before.rstrip(), room) + " " * label.before.endswith(" ")
    return before + symbol + _plain(label.text, room)


def _mathtext(box: boxes.Box | None) -> str:
    """Of the few boxes that a symbol has."""
    match box:
        case boxes.Atom():
            text = re.sub(r"[^\w,.;:+*/()=′∗ -]|_", "", box.text).replace(" ", r"\ ")
            text = re.sub("[,;:+*/=-]", r"{\g<0>}", text) or r"\ "
            return text if box.kind == "letter" else f"\\mathrm{{{text}}}"
        case boxes.Row():
            return "".join(map(_mathtext, box.items))
        case boxes.Script():
            scripts = (("_", box.lower), ("^", box.upper))
            return _mathtext(box.base) + "".join(f"{s}{{{_mathtext(b)}}}" for s, b in scripts if b)
        case boxes.Dotted():
            return f"\\dot{{{_mathtext(box.base)}}}"
        case boxes.Linked():
            return _mathtext(box.inner)
    return r"\ "


@contextmanager
def _panels(
    picture: BytesIO,
    words: Words,
    shape: tuple[int, int] = (1, 1),
    height: float = 2.3,
    kind: str = "svg",
) -> Iterator[list[Any]]:
    """Panels in rows and columns, which are saved in `picture` after the `with` block."""
    matplotlib = optional("matplotlib", "publish", "drawing a chart")
    from matplotlib.figure import Figure

    with matplotlib.rc_context({**_STYLE, "axes.prop_cycle": matplotlib.cycler(color=COLOURS)}):
        figure = Figure(figsize=(6.8, height * shape[0]), layout="constrained")
        panels = list(figure.subplots(*shape, squeeze=False, sharex=True).flat)
        for panel in panels:
            panel.grid(axis="y", color="#dde3ea")
            for axis in (panel.xaxis, panel.yaxis):
                axis.set_major_formatter(
                    lambda value, _: words.number(round(value, 12)).replace("-", "−")
                )
        yield panels
        for panel in panels:
            if 0 < (count := len(panel.get_legend_handles_labels()[1])) <= _MOST_IN_A_LEGEND:
                place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "columnspacing": 0.8}
                panel.legend(frameon=False, ncols=-(-count // len(COLOURS)), fontsize=8, **place)
        metadata = {"Date": None} if kind == "svg" else None
        figure.savefig(picture, format=kind, dpi=150, metadata=metadata)


def _name(axes: Any, panel: Panel, room: int) -> None:
    axes.set_title(_plain(panel.title, room) or _drawn(panel.axis))
    axes.set_ylabel(_drawn(panel.axis))


def bar_chart(labels: Sequence[str], panels: Sequence[Panel], words: Words) -> str:
    """Side by side, as SVG. An undefined value gets a cross, so that it is not taken for zero."""
    picture = BytesIO()
    with _panels(picture, words, (1, len(panels)), 2.1) as row:
        for axes, panel in zip(row, panels, strict=True):
            width, lacking = 0.8 / len(panel.lines), list[float]()
            for number, (name, values) in enumerate(panel.lines.items()):
                places = [at - 0.4 + width * (number + 0.5) for at in range(len(labels))]
                known = {x: y for x, y in zip(places, values, strict=True) if y is not None}
                axes.bar(list(known), list(known.values()), width, label=_drawn(name, 24))
                lacking += (x for x in places if x not in known)
            if lacking:
                axes.plot(lacking, [0] * len(lacking), "x", color=COLOURS[3], clip_on=False)
                axes.set_xlabel(f"× {words['undefined']}", color=COLOURS[3])
            axes.set_xticks(range(len(labels)), labels, rotation=90 if panels[1:] else 0)
            _name(axes, panel, _LETTERS_ACROSS // len(panels) - 6)
    return picture.getvalue().decode()


def line_chart(
    places: Sequence[float],
    across: Label,
    panels: Sequence[Panel],
    words: Words,
    kind: str = "svg",
) -> bytes:
    """The panels above each other. An undefined value breaks a line."""
    picture, height = BytesIO(), 2.6 if len(panels) == 1 else 2.0
    with _panels(picture, words, (len(panels), 1), height, kind) as column:
        for axes, panel in zip(column, panels, strict=True):
            for number, (name, values) in enumerate(panel.lines.items()):
                axes.plot(
                    places,
                    [float("nan") if value is None else value for value in values],
                    label=_drawn(name, 30),
                    marker="." if len(places) <= _MOST_MARKED else None,
                    linestyle="-" if number < len(COLOURS) else "--",
                    linewidth=1.2,
                )
            _name(axes, panel, _LETTERS_ACROSS - 12)
        column[-1].set_xlabel(_drawn(across))
    return picture.getvalue()


def histogram(values: Sequence[float], title: str, counted: str, words: Words) -> str:
    picture = BytesIO()
    with _panels(picture, words) as (panel,):
        low, high = min(values), max(values)
        margin = 0.05 * abs(high) if high - low <= 1e-6 * abs(high) else 0
        panel.hist(
            values, bins=30, range=(low - margin, high + margin), edgecolor="white", linewidth=0.4
        )
        panel.set(xlabel=_plain(title), ylabel=_plain(counted))
    return picture.getvalue().decode()
