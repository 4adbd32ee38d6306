"""The formulas and conditions of an annex, in its symbols and labels, for the reader of a sheet."""

from __future__ import annotations

from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.model.labels import choice_label, index_label, short_name
from annexa.model.records import Quantity
from annexa.model.sentences import sentence
from annexa.publish.pages.pen import Pen
from annexa.syntax import tree
from annexa.syntax.scoped import spoken
from annexa.workbook.typeset import on_one_line


class Wording:
    """Its texts have the marks of `typeset`."""

    def __init__(self, pen: Pen) -> None:
        self._pen, self._model, self._words = pen, pen.program.model, pen.words

    def symbol(self, quantity: Quantity) -> str:
        """A truth or a choice has none, unless the annex gives it one."""
        if not quantity.symbol and not quantity.type.is_numeric:
            return ""
        return on_one_line(self._pen.setter.symbol(quantity.name))

    def about(self, quantity: Quantity) -> str:
        if quantity.is_link:
            return index_label(self._model, quantity.type.name)
        about = self._pen.about(quantity) or short_name(self._model, quantity.name)
        return about or spoken(quantity.name) * (not self.symbol(quantity))

    def name(self, name: str) -> str:
        """The shortest that a reader knows a quantity or an index by."""
        if quantity := self._model.named.get(name):
            return self.symbol(quantity) or short_name(self._model, name) or self.about(quantity)
        return index_label(self._model, name)

    def formula(self, node: tree.Node) -> str:
        return on_one_line(self._pen.setter.box(node))

    def test(self, node: tree.Node) -> str:
        parts = sentence(self._model, node)
        return "".join(part if isinstance(part, str) else self.formula(part) for part in parts)

    def _value(self, quantity: Quantity, node: tree.Node) -> str:
        if isinstance(node, tree.Choice):
            return choice_label(self._model, node.name, quantity.name)
        if isinstance(node, tree.Boolean):
            return tr("yes") if node.value else tr("no")
        if isinstance(node, tree.Cases):
            return "\n".join(self._case(quantity, case) for case in node.cases)
        if isinstance(node, tree.Table):
            return f"{tr('Table')}({', '.join(self.name(key.text) for key in node.keys)})"
        return self.test(node) if quantity.type.kind == "bool" else self.formula(node)

    def _case(self, quantity: Quantity, case: tree.Case) -> str:
        value = self._value(quantity, case.value)
        if not case.condition:
            return tr("{value}, otherwise", value=value)
        return tr("{value}, if: {test}", value=value, test=self.test(case.condition))

    def cases(self, quantity: Quantity) -> list[str]:
        node = tree.as_cases(quantity.expression)
        return [self._case(quantity, case) for case in node.cases] if node else []

    def definition(self, quantity: Quantity, has_rows: bool) -> str:
        """With `has_rows`, its cases follow on rows of their own."""
        node, facts = quantity.expression, list[str]()
        if node and not has_rows and not quantity.is_input:
            is_equation = quantity.type.is_numeric and not isinstance(node, tree.Root)
            facts.append("= " * is_equation + self._value(quantity, node))
        facts += [f"[{tr('in plain numbers')}]"] * quantity.in_numbers
        return "  ".join([*facts, *[f"[{tr('Erratum')}]"] * bool(quantity.erratum)])

    def limits(self, quantity: Quantity) -> str:
        """The range of a number, and the default. What a choice must agree with is said at length."""
        facts = [self.test(test) for test in quantity.requires]
        if node := quantity.expression:
            facts.append(f"{self._words.label('Default')} {self._value(quantity, node)}")
        return ";  ".join(facts)

    def inner_cases(self, node: core.Cases) -> list[str]:
        name = f"{self.name(node.called)}: " if node.called in self._model.named else ""
        texts = [name + self.step(value) for value in node.values]
        tested = zip(texts, map(self.step, node.tests), strict=False)
        found = [tr("{value}, if: {test}", value=value, test=test) for value, test in tested]
        return found + [tr("{value}, otherwise", value=text) for text in texts[len(found) :]]

    def step(self, node: core.Node, role: str = "") -> str:
        """Beside a helper cell. Cases and tables go by their names."""
        called = node.called if isinstance(node, core.Cases | core.Lookup) else ""
        name = self.name(called) if called in self._model.named else ""
        if isinstance(node.written, tree.Table) and isinstance(node, core.Lookup):
            text = f"{name or tr('Table')}({', '.join(map(self.step, node.keys))})"
        elif isinstance(node.written, tree.Table | tree.Cases | tree.Case):
            text = name or tr("Case")
        else:
            text = self.formula(node.written)
        return f"{role}: {text}" if role else text

    def table_title(self, owner: Quantity, unit: str) -> str:
        arguments = ", ".join(self.name(parameter.name) for parameter in owner.parameters)
        name = self.symbol(owner) + f"({arguments})" * bool(arguments and self.symbol(owner))
        facts = [name + f" [{unit}]" * bool(unit), self.about(owner), self._words.ref(owner.ref)]
        if isinstance(table := owner.expression, tree.Table):
            names = {spoken(parameter.name): parameter.name for parameter in owner.parameters}
            for at, beyond in table.axes:
                key = self.name(names.get(table.keys[at].text, table.keys[at].text))
                facts.append(f"{tr('interpolate')} {key}" + (beyond and f", {tr(beyond)}"))
        return "  ·  ".join(filter(None, facts))
