"""Writes the statements that compute an expression for one member."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import reduce

from annexa.arithmetic.functions import FUNCTIONS
from annexa.dossier.codes import Codes
from annexa.exact.operations import apply
from annexa.graph.program import Program
from annexa.syntax import tree
from annexa.syntax.tree import Node

# The variable that holds the position of each index.
Scope = Mapping[str, str]

_PYTHON_SIGNS = {"=": "=="}
_NEUTRAL = {
    "sum": "0.0",
    "mean": "0.0",
    "min": "np.inf",
    "max": "-np.inf",
    "all": "1.0",
    "any": "0.0",
}
_COMBINED = {"min": "minimum", "max": "maximum", "all": "both", "any": "either"}
_LARGEST_MULTIPLIED_POWER = 8


class Coder(ABC):
    """The subclass says where values are kept."""

    def __init__(self, program: Program) -> None:
        self.program, self.codes = program, Codes(program)
        self.lines: list[str] = []
        self._depth = self._count = 0
        self._known: dict[tuple[Node, object], str] = {}

    @abstractmethod
    def read(self, name: str, scope: Scope) -> str: ...

    @abstractmethod
    def size(self, index: str) -> str: ...

    @abstractmethod
    def other(self, node: Node, scope: Scope) -> str:
        """Any node that needs more than arithmetic."""

    def emit(self, line: str) -> None:
        self.lines.append("    " * self._depth + line)

    @contextmanager
    def under(self, line: str) -> Iterator[None]:
        self.emit(f"{line}:")
        self._depth, outer = self._depth + 1, self._known
        self._known = dict(outer)
        yield
        self._depth, self._known = self._depth - 1, outer

    def variable(self, value: str) -> str:
        self._count += 1
        self.emit(f"t{self._count} = {value}")
        return f"t{self._count}"

    @contextmanager
    def looping(self, indices: Sequence[str], scope: Scope) -> Iterator[Scope]:
        with ExitStack() as loops:
            for index in indices:
                self._count += 1
                scope = {**scope, index: f"i{self._count}"}
                loops.enter_context(self.under(f"for {scope[index]} in range({self.size(index)})"))
            yield scope

    def value(self, node: Node, scope: Scope) -> str:
        """A variable or a number that has the value, once the statements so far have run."""
        key = node, tuple(scope.items())
        if key not in self._known:
            self._known[key] = self._computed(node, scope)
        return self._known[key]

    def _computed(self, node: Node, scope: Scope) -> str:
        match node:
            case tree.Name() if node.name in self.program.constants:
                return f"({float(self.program.constants[node.name])!r})"
            case tree.Name():
                return self.variable(self.read(node.name, scope))
            case tree.Number() | tree.Boolean() | tree.Pi():
                return repr(float(apply(node, ())))
            case tree.Choice():
                return repr(self.codes.of_word[node.name])
            case tree.Member():
                members = self.program.model.indices[node.index].members or ()
                codes = ", ".join(repr(self.codes.of_word[member]) for member in members)
                return self.variable(f"({codes},)[{scope[node.index]}]")
            case tree.Group() | tree.WithUnit() | tree.InUnit():
                return self.value(node.inner, scope)
            case tree.Cases():
                return self._cases(node, scope)
            case tree.Aggregate():
                return self._aggregate(node, scope)
            case (
                tree.Convert()
                | tree.Negate()
                | tree.Not()
                | tree.Chain()
                | tree.Power()
                | tree.Call()
            ):
                return self._operation(node, [self.value(c, scope) for c in tree.children(node)])
        return self.other(node, scope)

    def _operation(self, node: Node, operands: list[str]) -> str:
        first, pairs = (
            operands[0],
            list(zip(getattr(node, "operators", ()), operands[1:], strict=False)),
        )
        match node:
            case tree.Convert():
                result = self.variable(f"{first} * {float(node.factor)!r} + {float(node.offset)!r}")
                if node.offset:
                    self._settle_sum(result, repr(abs(float(node.offset))))
                return result
            case tree.Negate() | tree.Not():
                return self.variable(
                    f"-{first}" if isinstance(node, tree.Negate) else f"1.0 - {first}"
                )
            case tree.Sum():
                total = self.variable(first + "".join(f" {sign} {term}" for sign, term in pairs))
                self._settle_sum(total, " + ".join(f"abs({term})" for term in operands[:-1]))
                return total
            case tree.Product():
                for sign, factor in pairs:
                    first = self.variable(
                        f"{first} * {factor}"
                        if sign == "*"
                        else f"divide({first}, finite({factor}))"
                    )
                return first
            case tree.Logic():
                helper = "both" if node.operators[0] == "and" else "either"
                return reduce(lambda a, b: self.variable(f"{helper}({a}, {b})"), operands)
            case tree.Compare():
                return self._comparison(node, operands)
            case tree.Call():
                return self._call(node, operands)
        return self._power(
            first,
            operands[1],
            tree.bare_number(node.exponent) if isinstance(node, tree.Power) else None,
        )

    def _power(self, base: str, exponent: str, fixed: object) -> str:
        times = next((n for n in range(1, _LARGEST_MULTIPLIED_POWER + 1) if fixed in (n, -n)), 0)
        if not times:
            return self.variable(f"power({base}, whole({exponent}))")
        product = f"finite({' * '.join([base] * times)})"
        return self.variable(product if fixed == times else f"divide(1.0, {product})")

    def _settle_sum(self, total: str, size: str) -> None:
        """`total` may have lost its digits against terms of this `size`."""
        self.emit(f"{total} = cancelled({total}, {size})")

    def _is_whole(self, node: Node) -> bool:
        node = node.inner if isinstance(node, tree.At) else node
        if isinstance(node, tree.Name):
            return self.program.model.quantities[node.name].type.kind != "number"
        return isinstance(node, tree.Count | tree.Choice | tree.Member | tree.Number)

    def _comparison(self, node: tree.Compare, operands: list[str]) -> str:
        truths = []
        for at, sign in enumerate(node.operators):
            left, right = self.variable(operands[at]), self.variable(operands[at + 1])
            if not all(map(self._is_whole, node.operands[at : at + 2])):
                self.emit(f"{left} = level({left}, {right})")
            truths.append(
                self.variable(
                    f"truth({left} {_PYTHON_SIGNS.get(sign, sign)} {right}, {left}, {right})"
                )
            )
        return reduce(lambda a, b: self.variable(f"both({a}, {b})"), truths)

    def _call(self, node: tree.Call, arguments: list[str]) -> str:
        function = FUNCTIONS[node.function.text]
        if function.most is None:
            return reduce(
                lambda a, b: self.variable(f"{function.array}(finite({a}), finite({b}))"), arguments
            )
        if function.name == "round":
            return self.variable(f"round_half_away({', '.join(arguments)})")
        has_edge = function.name in ("floor", "ceil") or any(bound for _, bound in function.domain)
        argument = f"whole({arguments[0]})" if has_edge else arguments[0]
        return self.variable(f"finite(np.{function.array or function.name}(finite({argument})))")

    def _cases(self, node: tree.Cases, scope: Scope) -> str:
        tests = [self.value(case.condition, scope) for case in node.cases if case.condition]
        result, is_taken = self.variable("NAN"), self.variable("False")
        for test, case in zip(tests, node.cases, strict=False):
            with self.under(f"if {test} == 1.0"):
                value = self.value(case.value, scope)
                self.emit(f"{result}, {is_taken} = agreed({value}, {result}, {is_taken}), True")
        if not node.cases[-1].condition:
            with self.under(f"if {' + '.join(tests) or '0.0'} == 0.0"):
                self.emit(f"{result} = {self.value(node.cases[-1].value, scope)}")
        return result

    def _aggregate(self, node: tree.Aggregate, scope: Scope) -> str:
        function = node.function.text
        total, count, size = (
            self.variable(_NEUTRAL[function]),
            self.variable("0.0"),
            self.variable("0.0"),
        )
        with self.looping([index.text for index in node.indices], scope) as inner:
            included = self.value(node.where, inner) if node.where else "1.0"
            with self.under(f"if {included} != 0.0"):
                term = self.variable(f"{included} * {self.value(node.body, inner)}")
                self.emit(f"{count}, {size} = {count} + 1.0, max({size}, abs({term}))")
                self.emit(
                    f"{total} = {_COMBINED[function]}({total}, finite({term}))"
                    if function in _COMBINED
                    else f"{total} += {term}"
                )
        if function in ("sum", "mean"):
            self._settle_sum(total, size)
        if function == "mean":
            return self.variable(f"divide({total}, {count})")
        return self.variable(f"finite({total})")
