"""Over random annexes with tables, functions and nested members, each tool gives what `eval` gives."""

import random
import re
from decimal import Decimal
from fractions import Fraction
from functools import cache

import pytest
import sympy

import annexa
from random_methods import INPUTS, random_case, random_method
from support import flat

SEEDS = range(1, 7)
STEP = Decimal("1e-15")
PURE = [name for name, (_, kind) in INPUTS.items() if kind == "1"]
PICK = "function pick(t : bool, yes : 1, no : 1) : 1 = | yes if t | no otherwise\n"


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    @cache
    def made(seed):
        method = random_method(seed, 6)
        path = method.write(tmp_path_factory.mktemp("method"))
        annex, case = annexa.load(path), random_case(random.Random(seed))
        names = [n for n in method.names if str(annex._program.quantity(n).type) == "1"]
        return method, path, annex, case, names

    return made


def exact(annex, case, name):
    evaluation = annex.evaluate(case)._evaluation
    values = map(evaluation.value, evaluation.addresses(name))
    return [Fraction(value) if isinstance(value, Fraction | float) else None for value in values]


def shifted(case, wrt, step, is_inside=False):
    if isinstance(case, dict):
        return {key: shifted(value, wrt, step, key == wrt) for key, value in case.items()}
    if isinstance(case, list):
        return [shifted(item, wrt, step, is_inside) for item in case]
    return case + step if is_inside else case


def pairs(annex, names, most):
    for name in names:
        needs = [wrt for wrt in PURE if wrt in annex.needs(name)]
        yield from ((name, wrt) for wrt in random.Random(name).sample(needs, min(most, len(needs))))


def test_slopes_agree_with_exact_differences(sample):
    agreed = kinks = declined = 0
    for method, _, annex, case, names in map(sample, SEEDS):
        for name, wrt in pairs(annex, names, 2):
            found = annex.derive(name, case, wrt=wrt).to_json()
            if found["notes"]:
                continue  # it sees through a rounding
            sides = iter(found["one_sided"])
            values = (exact(annex, shifted(case, wrt, step), name) for step in (0, -STEP, STEP))
            for slope, value, *beside in zip(flat(found["value"]), *values, strict=True):
                steps = zip(beside, (-STEP, STEP), strict=True)
                rises = [
                    float((y - value) / Fraction(h)) for y, h in steps if None not in (y, value)
                ]
                about = f"d({name})/d({wrt}): {rises}\n{method.text}{case}"
                if not rises or rises[0] != pytest.approx(rises[-1], abs=1e-7):
                    assert slope is None, about
                    if rises and max(map(abs, rises)) < 1e9 and (kink := next(sides, None)):
                        assert [kink["below"], kink["above"]] == pytest.approx(rises, abs=1e-7), (
                            about
                        )
                        kinks += 1
                elif slope is None:
                    declined += 1  # a step on the way has no derivative, and is cancelled later
                else:
                    assert slope == pytest.approx(rises[0], abs=1e-7), about
                    agreed += bool(slope)
    assert agreed > max(30, 3 * declined)
    assert kinks


def closing(text, start):
    depth = 0
    for end in range(start, len(text)):
        depth += (text[end] == "(") - (text[end] == ")")
        if not depth:
            return end
    raise ValueError(text)


def arguments_in(text):
    parts, depth = [""], 0
    for sign in text:
        depth += (sign in "([") - (sign in ")]")
        parts += [""] if sign == "," and not depth else []
        parts[-1] += sign.strip(",") if not depth else sign
    return [part.strip() for part in parts]


def with_units(text, function):
    """In a derived formula an argument is a plain number."""
    for found in reversed(list(re.finditer(rf"\b{function.name}\(", text))):
        start, end = found.start(), closing(text, found.end() - 1)
        units = [(p.name.split()[0], p.type.unit_text) for p in function.parameters]
        given = list(zip(arguments_in(text[found.end() : end]), units, strict=True))

        def call(moved="", given=given):
            parts = (f"({a}{' + 1e-15' * (n == moved)}) [{u}]" if u else a for a, (n, u) in given)
            return f"{function.name}({', '.join(parts)})"

        if text[:start].endswith("slope("):
            last = text.index(")", end + 1)
            slope = f"(({call(text[end + 3 : last])} - {call()}) * 1e15)"
            text = text[: start - len("slope(")] + slope + text[last + 1 :]
        else:
            text = text[:start] + call() + text[end + 1 :]
    return text


def in_the_language(text, functions):
    """Cases within a formula become calls, and `slope` a difference to the right."""
    text = re.sub(r"d\((\w+)\)/d\(\w+\)", r"d_\1", f"({text})")
    while (start := text.rfind("(| ")) >= 0:
        end, formula = closing(text, start), "1 / (a - a)"
        for case in reversed(text[start + 3 : end].split(" | ")):
            value, _, test = case.partition(" if ")
            formula = (
                f"pick({test}, {value}, {formula})" if test else case.removesuffix("otherwise")
            )
        text = f"{text[:start]}({formula}){text[end + 1 :]}"
    for function in functions:
        text = with_units(text, function)
    while (start := text.rfind("slope(interpolate")) >= 0:
        end = closing(text, start + 5)
        line = text[start + 6 : end]
        moved = re.sub(r"( clamped| extended|)\)$", r" + 1e-15\1)", line, count=1)
        text = f"{text[:start]}(({moved} - {line}) * 1e15){text[end + 1 :]}"
    return unshadowed(text)


def unshadowed(text):
    """A function's sum may stand within itself, where the language wants another name."""
    while True:
        sums = [(m.start(), closing(text, m.start())) for m in re.finditer(r"(?<=\w)\(", text)]
        found = [
            (min((end - start, start, end) for start, end in sums if start < m.start() < end), m[1])
            for m in re.finditer(r"\b(\w+_(f\d|rival)\w*) in ", text)
        ]
        if not found:
            return text
        (_, start, end), name = min(found)
        text = text[:start] + re.sub(rf"\b{name}\b", f"m{len(found)}", text[start:end]) + text[end:]


def test_a_derived_formula_gives_the_value_beside_it(sample):
    checked = 0
    for method, path, annex, case, names in map(sample, SEEDS):
        lines, expected, functions = [], {}, annex._program.model.functions.values()
        for number, (name, wrt) in enumerate(
            [*((n, None) for n in names), *pairs(annex, names, 1)]
        ):
            whole = annex.derive(name, case, wrt=wrt).to_json()
            # Without a case it decides nothing, and must hold as well.
            found = whole if number % 2 else annex.derive(name, wrt=wrt).to_json()
            parts = [found, *found["where"] * bool(wrt)]
            texts = " ".join(part["expression"] for part in parts)
            is_plain = not whole["notes"] and all(
                unit in ("1", "") for unit in found["symbols"].values()
            )
            if (
                not is_plain
                or texts.count("| ") > 60
                or re.search(r"table\(|slope\(x|\[(?!\w+ [-+=]|\w+\])", texts)
            ):
                continue
            for part in parts:
                own = re.sub(r"d\((\w+)\).*", r"\1", part["name"])
                indices = ", ".join(method.names[own]).join("[]").replace("[]", "")
                line = (
                    f"eq d_{own}{indices} : 1 = {in_the_language(part['expression'], functions)}\n"
                )
                lines.append(re.sub(r"\bd_", f"d{number}_", line))
            expected[f"d{number}_{name}"] = flat(whole["value"])
        again = path.with_name("again.annex")
        again.write_text(method.text.replace("random.method", "again") + PICK + "".join(lines))
        result = annexa.load(again).evaluate(case)
        for name, values in expected.items():
            for value, redone in zip(values, flat(result.value(name)), strict=True):
                if value is not None and redone is not None:
                    assert redone == pytest.approx(value, abs=1e-9), f"{name}\n{again.read_text()}"
                    checked += bool(value)
    assert checked > 100


def test_a_worked_line_can_be_redone(sample, load):
    checked = 0
    for method, _, annex, case, _ in map(sample, SEEDS):
        page = annex.evaluate(case).explain(*method.names)
        assert "<math" in page.render("html")
        steps = page.to_json()["steps"]
        steps += [call for step in steps for call in step["calls"]]
        steps += [
            {**line, "unit": "1"} for s in steps if s["table"] for line in s["table"]["lines"]
        ]
        lines = {(s["filled"], s["unit"]): s["value"] for s in steps if s["filled"] and s["unit"]}
        lines = {line: value for line, value in lines.items() if value is not None}
        text = "unit token\nunit crate = 24 [token]\nunit therm = 105.5 [MJ]\n"
        text += "".join(f"eq y{n} : {unit} = {filled}\n" for n, (filled, unit) in enumerate(lines))
        again = load(text).evaluate()
        for number, (line, value) in enumerate(lines.items()):
            assert again.value(f"y{number}") == pytest.approx(value, rel=1e-4, abs=1e-9), line
        checked += len(lines)
    assert checked > 40


def sympy_values(evaluation, names):
    """A member stands for its number, and each choice gets one."""
    model, dossier, values = evaluation.program.model, evaluation.dossier, {}
    for name, position in (at for used in names for at in evaluation.addresses(used)):
        quantity, value = model.quantities[name], evaluation.value((name, position))
        numbers = tuple(
            at + model.indices[i].first for i, at in zip(quantity.indices, position, strict=True)
        )
        if quantity.type.kind == "member":
            value = dossier.place(quantity.type.name, value) + 1
        elif isinstance(value, str):
            value = code(value)
        given = (name, position) in dossier.values
        for word, own in ((name, value), (f"given({name})", given)):
            symbol = (
                sympy.IndexedBase(sympy.Symbol(word))[numbers] if numbers else sympy.Symbol(word)
            )
            values |= {symbol: sympy.S(own)} if isinstance(own, int | Fraction) else {}
    return values


def code(word):
    return int.from_bytes(word.strip("'").encode(), "big")


def test_sympy_agrees_with_eval(sample):
    checked = 0
    for method, _, annex, case, names in map(sample, SEEDS):
        evaluation = annex.evaluate(case)._evaluation
        model, dossier = evaluation.program.model, evaluation.dossier
        sizes = {sympy.Symbol(f"#{index}"): sympy.S(dossier.size(index)) for index in model.indices}
        words = [word for quantity in model.named.values() for word in quantity.type.choices]
        codes = {sympy.Symbol(t): sympy.S(code(w)) for w in words for t in (w, f"'{w}'")}
        for name in names:
            expression = annex.sympy(name).xreplace(sizes)
            values = codes | sympy_values(evaluation, annex.needs(name))
            defined = [
                at
                for at in evaluation.addresses(name)
                if isinstance(evaluation.value(at), Fraction)
            ]
            for address in defined[-1:]:
                own = zip(method.names[name], address[1], strict=True)
                members = {
                    sympy.Symbol(index): at + model.indices[index].first for index, at in own
                }
                found = expression.subs(members).doit()
                # Twice, for a member that another value names.
                found = found.xreplace(values).xreplace(values).xreplace(values).doit()
                assert found == evaluation.value(address), f"{name}: {found}\n{method.text}{case}"
                checked += 1
    assert checked > 20
