"""Over random annexes with units, each tool gives what `eval` gives."""

import math
import random
import re
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy

from annexa.publish.maths.mathml import mathml
from annexa.publish.maths.setter import Setter
from annexa.publish.words import Words
from random_annexes_with_units import (
    KINDS,
    MEMBERS,
    declared,
    inputs_along,
    random_annex,
    random_dossier,
)
from readback_language import language_of_mathml
from support import flat

STEP = Decimal("1e-7")
SEEDS = range(3)


def samples(load, index, seeds=SEEDS):
    for seed in seeds:
        chance = random.Random(f"{index}{seed}")
        text, scopes = random_annex(chance, index)
        yield text, scopes, load(text), random_dossier(chance, index)


def numbers_among(annex, names):
    return [name for name in names if annex._program.quantity(name).type.is_numeric]


def same(values):
    return [
        pytest.approx(x, rel=1e-4, abs=1e-9) if isinstance(x, float) else x for x in flat(values)
    ]


def differences(annex, case, name, wrt, rate):
    """For each member of `name`: its value, and its finite differences on the sides that have one."""
    here = annex.evaluate(case)
    start = here.value(wrt)

    def moved(step):
        numbers = [Decimal(repr(x)) + step * rate(Decimal(repr(x))) for x in flat(start)]
        given = {wrt: numbers if isinstance(start, list) else numbers[0]}
        return flat(annex.evaluate({**case, **given}).value(name))

    for value, *beside in zip(flat(here.value(name)), moved(STEP), moved(-STEP), strict=True):
        pairs = zip(beside, (STEP, -STEP), strict=True)
        yield value, [(y - value) / float(step) for y, step in pairs if None not in (y, value)]


def is_smooth(sides):
    return bool(sides) and sides[0] == pytest.approx(sides[-1], rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("index", MEMBERS)
def test_derivatives_agree_with_finite_differences(load, index):
    agreed = declined = 0
    for text, scopes, annex, case in samples(load, index):
        for name in numbers_among(annex, scopes):
            inputs = [used for used in annex.needs(name) if used not in scopes]
            for wrt in numbers_among(annex, inputs)[:2]:
                slopes = flat(annex.derive(name, case, wrt=wrt).to_json()["value"])
                found = differences(annex, case, name, wrt, lambda _: 1)
                for slope, (value, sides) in zip(slopes, found, strict=True):
                    about = f"d({name})/d({wrt}) of {value}, {sides}\n{text}{case}"
                    if not is_smooth(sides):
                        assert slope is None, about
                    elif slope is None:
                        declined += 1  # a step on the way has no derivative, and is cancelled later
                    else:
                        assert slope == pytest.approx(sides[0], rel=1e-3, abs=1e-3), about
                        agreed += bool(slope)
    assert agreed > max(10, 5 * declined)


@pytest.mark.parametrize("index", MEMBERS)
def test_effects_agree_with_finite_differences(load, index):
    agreed = 0
    for text, scopes, annex, case in samples(load, index):
        for name in numbers_among(annex, scopes)[-3:]:
            for effect in annex.derive(name, case).to_json()["effects"]:
                wrt, change = effect["input"], effect["change"]
                rate = (lambda _: Decimal("1.8")) if wrt[0] == "T" else (lambda x: x / 100)
                found = [s for y, s in differences(annex, case, name, wrt, rate) if y is not None]
                about = f"{wrt} on {name}, {found}\n{text}{case}"
                if not found or not all(map(is_smooth, found)):
                    assert effect["reason"], about
                    assert change is None or any(map(is_smooth, found)), about
                elif not effect.get("reason"):
                    largest = max(abs(sides[0]) for sides in found)
                    assert abs(change) == pytest.approx(largest, rel=1e-3, abs=1e-4), about
                    agreed += bool(change)
    assert agreed > 5


def in_plain_numbers(load, annex, case, index, found):
    """The value of a derivation's last lines, where each symbol is just its number."""
    result, quantities = annex.evaluate(case), annex._program.model.quantities
    parts = {part["name"]: part["expression"] for part in [found, *found["where"]]}
    lines, values = inputs_along(index).split("input")[0].splitlines(), {}
    for name in [*found["symbols"], *parts]:
        quantity = quantities[re.sub(r"d\((\w+)\)/.*", r"\1", name)]
        head = f"{declared(name, quantity.indices)} : "
        head += "1" if quantity.type.is_numeric else str(quantity.type)
        lines.append(f"eq {head} = {parts[name]}" if name in parts else f"input {head}")
        values |= {} if name in parts else {name: result.value(name)}
    text = re.sub(r" \[[^\]]+\]| in (deg[CF]|%)", "", "\n".join(lines))
    for name in set(re.findall(r"given\((\w+)\)", text)):
        text = text.replace(f"given({name})", f"has_{name}") + f"\ninput has_{name}[{index}] : bool"
        values[f"has_{name}"] = [member in case[name] for member in MEMBERS[index]]
    if "(|" in text or None in flat(list(values.values())):
        return None  # the language has no cases within a formula, and no undefined input
    plain = load(re.sub(r"d\((\w+)\)/d\(\w+\)", r"d_\1", text))
    values |= {"part": case["part"]} if index == "part" else {}
    return plain.evaluate(values).value(re.sub(r"d\((\w+)\)/.*", r"d_\1", found["name"]))


@pytest.mark.parametrize("index", MEMBERS)
def test_a_derived_formula_gives_the_value_beside_it(load, index):
    checked = 0
    for text, scopes, annex, case in samples(load, index):
        for name in numbers_among(annex, scopes):
            for wrt in (None, *numbers_among(annex, annex.needs(name))[:1]):
                found = annex.derive(name, case, wrt=wrt).to_json()
                again = in_plain_numbers(load, annex, case, index, found)
                if None not in flat([again, found["value"]]):
                    assert flat(again) == same(found["value"]), f"{found}\n{text}{case}"
                    checked += 1
    assert checked > 10


def sympy_values(result, names, index):
    """Exact, since a float would slip off a threshold. Choices get numbers."""
    evaluation, first = result._evaluation, int(index != "hour")
    values = {sympy.Symbol("low"): sympy.S(1), sympy.Symbol("high"): sympy.S(2)}
    for name, position in (at for used in names for at in evaluation.addresses(used)):
        value = evaluation.value((name, position))
        symbol = sympy.IndexedBase(name)[position[0] + first] if position else sympy.Symbol(name)
        if isinstance(value, str):
            values[symbol] = values[sympy.Symbol(value)]
        elif isinstance(value, bool | Fraction | float):
            values[symbol] = sympy.S(value if isinstance(value, bool) else Fraction(str(value)))
    return values


@pytest.mark.parametrize("index", MEMBERS)
def test_sympy_agrees_with_eval(load, index):
    checked = 0
    for text, scopes, annex, case in samples(load, index):
        result = annex.evaluate(case)
        for name in scopes:
            expression = annex.sympy(name).subs(sympy.Symbol("#part"), len(MEMBERS["part"]))
            values = sympy_values(result, annex.needs(name), index)
            members = list(enumerate(flat(result.value(name)), int(index != "hour")))
            for number, expected in (
                member for member in members[-6:][:3] if member[1] is not None
            ):
                found = expression.subs(sympy.Symbol(index), number).doit().xreplace(values)
                found = bool(found) if isinstance(expected, bool) else float(found)
                assert [found] == same(expected), f"{name}, {number}\n{text}{case}"
                checked += 1
    assert checked > 15


@pytest.mark.parametrize("index", MEMBERS)
def test_a_typeset_formula_reads_back(load, index):
    for text, scopes, annex, case in samples(load, index, range(3 if index == "hour" else 20)):
        model = annex._program.model
        setter, lines = Setter(model, Words()), []
        for quantity in (model.quantities[name] for name in scopes):
            formula = language_of_mathml(mathml(setter.box(quantity.expression)))
            lines.append(
                f"eq {declared(quantity.name, quantity.indices)} : {quantity.type} = {formula}"
            )
        expected, found = (
            [result.value(name) for name in scopes]
            for result in (
                annex.evaluate(case),
                load(inputs_along(index) + "\n".join(lines)).evaluate(case),
            )
        )
        assert flat(found) == same(expected), "\n".join([text, *lines])


@pytest.mark.parametrize("index", MEMBERS)
def test_a_worked_line_can_be_redone(load, index):
    for text, scopes, annex, case in samples(load, index):
        steps = annex.evaluate(case).explain(*scopes).to_json()["steps"]
        steps = [s for s in steps if s["filled"] and s["value"] is not None and s["name"] in scopes]
        steps = [s for s in steps if not re.search(r"\b(x\d|over|[apgT]|on|kind)\b|_", s["filled"])]
        lines = [f"eq y{n} : {s['unit'] or 'bool'} = ({s['filled']})" for n, s in enumerate(steps)]
        # Two words alone are no comparison in the language.
        decided = re.sub(
            r"([a-z]+) (!?=) (low|high|east|jul)",
            lambda m: str((m[1] == m[3]) == (m[2] == "=")).lower(),
            "\n".join(lines),
        )
        again = load(decided).evaluate()
        assert [again.value(y) for y in again] == same([s["value"] for s in steps]), text


@pytest.mark.parametrize("kind", KINDS)
def test_a_member_read_by_position_is_that_member(load, kind):
    name, unit, _ = KINDS[kind]
    annex = load(
        inputs_along("hour")
        + f"eq late[hour] : {unit} = | {name} if hour = 0 | {name}_hour[hour - 1] otherwise\n"
        + f"eq third : {unit} = {name}_hour[hour = 2]"
    )
    for seed in SEEDS:
        result = annex.evaluate(random_dossier(random.Random(seed), "hour"))
        series = result.value(f"{name}_hour")
        assert result.value("late") == same([result.value(name), *series[:-1]])
        assert [result.value("third")] == same(series[2])


CALCULATOR = {
    "sin": lambda x: math.sin(math.radians(x)),
    "cos": lambda x: math.cos(math.radians(x)),
    "tan": lambda x: math.tan(math.radians(x)),
    "sqrt": math.sqrt,
}
PLAIN_TERMS = ["a", "p", "T", "g", "p / 7", "T * a", "sqrt(p)", "min(T, p)"]
ANGLE_TERMS = ["cos(g)", "sin(g) * p", "tan(g / 2)", "cos(g + g)"]


@pytest.mark.parametrize("index", MEMBERS)
@pytest.mark.parametrize("terms", [PLAIN_TERMS, ANGLE_TERMS], ids=["plain", "angles"])
def test_a_printed_form_gives_what_a_calculator_in_degrees_gives(load, index, terms):
    chance = random.Random(index)
    formulas = [f"0.8 * {chance.choice(terms)} - {chance.choice(terms)}" for _ in range(6)]
    text = inputs_along(index)
    for number, formula in enumerate(formulas):
        printed = re.sub(r"\b[apTg]\b", rf"\g<0>_{index}", formula)
        text += (
            f"eq x{number}[{index}] : 1 = a\n  printed = | {printed} if on_{index} | a otherwise\n"
        )
        text += '  erratum "Made up."\n'
    result = load(text, as_printed=True).evaluate({**random_dossier(chance, index), "a": 0.7})
    names = ["a", "p", "T", "g", "on"]
    rows = zip(*(result.value(f"{name}_{index}") for name in names), strict=True)
    members = [CALCULATOR | dict(zip(names, row, strict=True)) for row in rows]
    assert any(member["on"] for member in members)
    for number, formula in enumerate(formulas):
        expected = [eval(formula, m) if m["on"] else result.value("a") for m in members]
        assert result.value(f"x{number}") == same(expected), formula
