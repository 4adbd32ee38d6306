"""The words around an equation give it its number, its condition and its rounding."""

from __future__ import annotations

import random
from pathlib import Path

import pytest

from annexa.importing.context.choices import group_choices
from annexa.importing.context.found import Findings, Found
from annexa.importing.context.walk import find_equations
from annexa.importing.formula import (
    Aggregate,
    Call,
    Circumstance,
    Comparison,
    Formula,
    Number,
    Operation,
    Otherwise,
    Symbol,
)
from annexa.importing.legends.reading import read_legends
from annexa.importing.readers.read import read_source
from annexa.importing.source import Paragraph, Source, Unreadable


def found_in(folder: Path, text: str, language: str = "en") -> Findings:
    """Each line of `text` is a paragraph, but for the rows of a table."""
    path = folder / "text.txt"
    path.write_text(
        "Rules\n\n" + text.replace("\n", "\n\n").replace("|\n\n|", "|\n|"), encoding="utf-8"
    )
    source = read_source(path, language)
    return find_equations(source, read_legends(source))


def shown(formula: Formula | None) -> str:
    match formula:
        case Symbol():
            return "_".join((formula.base, *formula.subscripts))
        case Number():
            return formula.digits
        case Comparison():
            rest = zip(formula.signs, formula.operands[1:], strict=True)
            return shown(formula.operands[0]) + "".join(sign + shown(part) for sign, part in rest)
        case Operation(sign="not"):
            return f"not({shown(formula.operands[0])})"
        case Operation():
            return f" {formula.sign} ".join(map(shown, formula.operands))
        case Circumstance():
            return f"[{formula.words}]"
    return "otherwise" if isinstance(formula, Otherwise) else ""


def case(found: Found) -> str:
    doubt = "?" if found.equation.doubts else ""
    return f"{shown(found.equation.left)}{doubt} {shown(found.equation.condition)}".strip()


CONDITIONS = [
    (
        "nl",
        "Als $a < 1$, $b < 2$, $c = 3$:\n$$x = a$$\nIn het andere geval geldt:\n$$x = b$$",
        "x a<1 and b<2 and c=3|x otherwise",
    ),
    ("nl", "Indien $a < 1$ geldt: $x = 0$.\n$$y = 2 + a$$", "x a<1|y"),
    ("fr", "si $a < 1$ alors $x = 0,5$\nsi $a = 1$ alors $x = 2$", "x a<1|x a=1"),
    ("en", "$$x = a$$\nfor $a < 1$, and\n$$x = b$$\nfor $a > 1$.", "x a<1|x a>1"),
    ("en", "$x = a$ if $a > 0$ (4a)\n$x = 0$ otherwise (4b)", "x a>0|x otherwise"),
    (
        "en",
        "Unless $a > 4$, the share is:\n$$x = a$$\nOtherwise:\n$$x = 4$$",
        "x not(a>4)|x otherwise",
    ),
    ("en", "If $a$ is less than 2:\n$$x = a$$", "x a<2"),
    ("en", "If $a < 1$:\n$$x = a$$\n$$y = a$$\nThe total is then:\n$$z = x + y$$", "x a<1|y a<1|z"),
    (
        "en",
        "If $a < 1$:\n$$x = a$$\nOtherwise:\n$$x = b$$\n$$y = b$$\nwhere:\n$$b = 2 + a$$",
        "x a<1|x otherwise|y?|b",
    ),
    (
        "en",
        "If $a < 1$:\n$$x = u$$\nwhere:\n$$u = a$$\nIf $a > 1$:\n$$x = 2 u$$\nwhere:\n$$u = b$$",
        "x a<1|u a<1|x a>1|u a>1",
    ),
    ("en", "If $a < 1$, the test stops.\nIf $a > 3$:\n$$x = a$$", "x a>3"),
    ("en", "$$x = a$$\nIf it fails, the rig is set to a balance at $x = 0$.", "x"),
    ("en", "The loss is, for boilers:\n$$x = a$$", "x [boilers]"),
    ("en", "In summer:\n$$x = a$$", "x [In summer]"),
    ("nl", "Voor $a < 2$ is $x = 1$ en voor $a > 2$ is $x = 2$.", "x a<2|x a>2"),
    (
        "en",
        "- if $a < 1$:\n- for fans: $x = 1$\n- otherwise:\n- for fans: $x = 2$",
        "x a<1 and [fans]|x not(a<1) and [fans]",
    ),
    ("en", "$$x = a$$\nThis formula is valid only for new boilers.", "x?"),
    ("en", "$$x = a$$\nThe result is multiplied by 2.", "x?"),
    ("en", "If it is outdoors, a loss is added. Find it as follows:\n$$x = a$$", "x?"),
    (
        "en",
        "For pumps:\nIf $a < 1$:\n$$x = a$$\nOtherwise:\n$$x = 1$$\nFor fans:\n$$x = b$$",
        "x [pumps] and a<1|x [pumps] and not(a<1)|x [fans]",
    ),
    (
        "nl",
        "- voor een pomp en met\n$$a < b :$$\n$$x = a$$\n- voor een klep:\n$$x = b$$",
        "x [een pomp] and a<b|x [een klep]",
    ),
    ("en", "For a heat pump, the loss is given by:\n$$x = 2 + a$$", "x [a heat pump]"),
    ("en", "For each month, the loss is given by:\n$$x = 2 + a$$", "x"),
    ("en", "- steel: $x = 50$;\n- copper: $x = 380$.", "x [steel]|x [copper]"),
    ("en", "- net loss: $x = a - b$", "x"),
    ("en", "$$x = a$$\nor:\n$$x = 2 b$$", "x [from a]|x [from b]"),
    (
        "en",
        "The default value of $x$ is 3. It can also be found by:\n$$x = 2 + a \\tag{7}$$",
        "x [default value]|x [Eq. 7]",
    ),
    (
        "en",
        "| | Wet | Dry |\n|-|-|-|\n| Clay | $x = a$ | $x = b$ |\n| Sand | $x = 1$ | $x = 2$ |",
        "x [Clay] and [Wet]|x [Clay] and [Dry]|x [Sand] and [Wet]|x [Sand] and [Dry]",
    ),
    (
        "en",
        "1 Ducts\n1.1 Round\nFind $x$ as:\n$$x = a$$\n1.2 Square\nFind $x$ as:\n$$x = b$$",
        "x [Round]|x [Square]",
    ),
    ("en", "$$x = 2 + a$$\nThe value $x$ shall not exceed 5.", "x?"),
    ("en", "$$x = 2 + a$$\nwith $i = 3$ to 9.", "x?"),
    ("en", "The test ends at a balance ($x = 0$), and is then logged.", ""),
]


@pytest.mark.parametrize(("language", "text", "cases"), CONDITIONS)
def test_an_equation_gets_its_whole_condition(
    tmp_path: Path, language: str, text: str, cases: str
) -> None:
    assert "|".join(map(case, found_in(tmp_path, text, language).equations)) == cases


@pytest.mark.parametrize(
    "text", ["$$x = a$$\nEq. 3\n$$y = a$$\nEq. 4", "Eq. 3\n$$x = a$$\nEq. 4\n$$y = a$$"]
)
def test_a_number_on_its_own_line_goes_to_its_equation(tmp_path: Path, text: str) -> None:
    assert [found.equation.ref for found in found_in(tmp_path, text).equations] == [
        "Eq. 3",
        "Eq. 4",
    ]


def test_a_formula_goes_on_in_the_next_paragraph(tmp_path: Path) -> None:
    (found,) = found_in(tmp_path, "$$x = a +$$\n$$+ b$$").equations
    assert shown(found.equation.right) == "a + b"


@pytest.mark.parametrize(
    ("language", "lead", "right"),
    [
        (
            "nl",
            "Het resultaat wordt naar beneden afgerond op de eenheid:",
            Call("floor", (Symbol("a"),)),
        ),
        (
            "fr",
            "Le résultat est arrondi à deux décimales :",
            Call("round", (Symbol("a"), Number("2"))),
        ),
        ("en", "Find the load, with a minimum of 4:", Call("max", (Symbol("a"), Number("4")))),
    ],
)
def test_words_round_or_limit_the_result(
    tmp_path: Path, language: str, lead: str, right: Formula
) -> None:
    (found,) = found_in(tmp_path, f"{lead}\n$$x = a$$", language).equations
    assert (found.equation.right, found.equation.doubts) == (right, ())


def test_a_test_of_the_result_is_a_limit(tmp_path: Path) -> None:
    (found,) = found_in(tmp_path, "$$x = a$$\nIf $x < 0$, take $x = 0$.").equations
    assert found.equation.right == Call("max", (Symbol("a"), Number("0")))


def test_words_name_the_unknown(tmp_path: Path) -> None:
    (found,) = found_in(tmp_path, "Find $u$ by iteration from:\n$$x = u + \\ln(u)$$").equations
    assert found.unknown == Symbol("u")


def test_words_give_a_sum_its_index(tmp_path: Path) -> None:
    (found,) = found_in(tmp_path, "$$x = \\sum a_k$$\nThe sum runs over all rooms k.").equations
    assert found.equation.right == Aggregate("sum", Symbol("a", ("k",)), "k")


def test_words_define_a_maximum(tmp_path: Path) -> None:
    (found,) = found_in(tmp_path, "The flow $x$ is defined as the larger of $a$ and $b$.").equations
    assert found.equation.right == Call("max", (Symbol("a"), Symbol("b")))


def test_a_requirement_and_an_example_are_skipped(tmp_path: Path) -> None:
    findings = found_in(tmp_path, "The rig meets:\n$$a < 3$$\nAn example:\n$$x = 2 + 3$$")
    assert not findings.equations
    assert [skipped.original for skipped in findings.skipped] == ["a < 3", "x = 2 + 3"]


def test_a_picture_is_skipped() -> None:
    source = Source("", "en", (Paragraph((Unreadable("picture"),)),))
    assert [skipped.kind for skipped in find_equations(source, read_legends(source)).skipped] == [
        "picture"
    ]


def test_lists_of_the_same_rivals_are_one_choice(tmp_path: Path) -> None:
    text = (
        "- for a single pane:\n$$x = 1$$\n- for a double pane:\n$$x = 2$$\n- for a shutter:\n$$x = 3$$\n"
        "The gain is:\n- for a shutter:\n$$y = 0$$\n- for a single or double pane:\n$$y = 1$$"
    )
    equations = found_in(tmp_path, text).equations
    grouped = group_choices(equations)
    last = equations[-1].equation.condition
    assert isinstance(last, Circumstance)
    assert [[choice.name for choice in asked.choices] for asked in grouped.questions] == [
        ["single", "double", "shutter"]
    ]
    assert grouped.answers[last].choices == ("single", "double")


def test_no_displayed_equation_vanishes_whatever_stands_around_it(tmp_path: Path) -> None:
    between = [
        "If $a < 1$:",
        "Otherwise:",
        "- for fans:",
        "or",
        "where:",
        "(3)",
        "It is so.",
        "Class 2:",
        "if",
        "and",
    ]
    draw = random.Random(5)
    lines = [
        f"{draw.choice(between)}\n{draw.choice(between)}\n$$x = {count} + a$$"
        for count in range(2, 120)
    ]
    findings = found_in(tmp_path, "\n".join(lines))
    kept = {part.original for part in findings.equations} | {
        part.original for part in findings.skipped
    }
    assert kept == {f"x = {count} + a" for count in range(2, 120)}
