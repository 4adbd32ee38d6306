"""Reads printed formulas back as a person would, with no help from the code that printed them."""

import math
import re
from xml.etree import ElementTree

SIGNS = {
    "−": "-",
    "·": "*",
    "⋅": "*",
    "×": "*",
    "^": "**",
    "⌊": "floor(",
    "⌋": ")",
    "⌈": "ceil(",
    "⌉": ")",
    ";": ",",
    "π": "pi",
    "\u2061": "",
}
NAMES = {**vars(math), "ln": math.log, "abs": abs, "min": min, "max": max}


def python_of_mathml(text):
    return _python(ElementTree.fromstring(re.sub(r' xmlns="[^"]*"', "", text)))


def _python(element):
    parts = [_python(child) for child in element if child.tag != "annotation"]
    if element.tag == "mtext":  # Word has names, signs and decimal numbers as text
        return "".join(SIGNS.get(c, c) for c in (element.text or "").replace(",", ".") if c.strip())
    if element.tag == "mn":
        return element.text.replace(",", ".").replace("−", "-")
    if element.tag in ("mi", "mo"):
        return SIGNS.get(element.text, element.text)
    if parts[:1] == ["|"]:
        return f"abs({''.join(parts[1:-1])})"
    if element.tag == "msup":
        # No brackets are added around the base: the print must have the ones that it needs.
        return f"{parts[0]}**({parts[1]})"
    forms = {"mfrac": "(({})/({}))", "msqrt": "sqrt({})"}
    return forms[element.tag].format(*parts) if element.tag in forms else "".join(parts)


def python_of_typst(text):
    text = text.replace("#h(0pt)", " ")
    text = re.sub(
        r'class\("normal", upright\("([^"]*)"\)\)|op\("(\w+)"\)',
        lambda m: (m[1] or m[2]).replace(",", "."),
        text,
    )
    text = re.sub(r"stretch\(([\w.]+), size: #2em\)", r"\1", text).replace(
        'class("normal", times)', "*"
    )
    words = {
        "lr(bar.v": "abs(",
        "bar.v)": ")",
        "lr(": "",
        "display(": "(",
        "paren.l": "(",
        "paren.r)": ")",
        "paren.r": ")",
        "floor.l": "floor(",
        "floor.r)": ")",
        "ceil.l": "ceil(",
        "ceil.r)": ")",
        "dot.op": "*",
        "slash": "/",
        "minus": "-",
        "−": "-",
        "comma": ",",
        "semi": ",",
        "tr:": "",
        "π": "pi",
    }
    for word, meaning in words.items():
        text = text.replace(word, meaning)
    return text


def value_of(python, values):
    helpers = {"frac": lambda a, b: a / b, "attach": lambda a, b: a**b}
    return eval(python, {**NAMES, **helpers, **values})


def random_formula(chance, depth, names="abc"):
    """In the language, with brackets only where chance puts them."""
    if depth == 0 or chance.random() < 0.15:
        return chance.choice([*names, *names, "2", "0.5", "1.5e-2", "pi"])

    def part():
        text = random_formula(chance, depth - 1, names)
        return f"({text})" if chance.random() < 0.5 else text

    forms = [
        "{} + {}",
        "{} - {}",
        "{} * {}",
        "{} / {}",
        "{} / {} * {}",
        "-{}",
        "({})^2",
        "(({})^2)^(1/3)",
        "a^(-{})",
        "b^c^2",
        "({})^-1",
    ]
    forms += ["sqrt(abs({}))", "exp({} / 9)", "min({}, {})", "ln(2 + ({})^2)"]
    form = chance.choice(forms)
    return form.format(*(part() for _ in range(form.count("{}"))))
