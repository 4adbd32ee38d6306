"""Settles what `12.500` means in a case, by how its other numbers are written."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from annexa.base.diagnostics import Diagnostic, Label, Severity, rewordable
from annexa.base.language import tr, with_colon
from annexa.base.numerals import GROUPING, common_mark, doubtful_digits, grouping_sign
from annexa.dossier.dossier import Origin
from annexa.model.records import Quantity


class Habit:
    """How one case writes numbers. `shared` is the decimal mark that all the cases show together."""

    def __init__(self, values: Sequence[Any], shared: str | None) -> None:
        texts = [value for value in values if isinstance(value, str)]
        self._example = next(filter(grouping_sign, texts), "")
        self._sign = grouping_sign(self._example)
        is_consistent = common_mark(texts) == {".": ",", ",": "."}.get(self._sign or "")
        self.mark = GROUPING[self._sign] if self._sign and is_consistent else shared
        self._has_bare_decimals = self._sign == "." and bool(
            common_mark(str(value) for value in values if isinstance(value, Decimal))
        )

    def remark_on(self, quantity: Quantity, raw: Any, origin: Origin) -> Diagnostic | None:
        """A number that the habit decides or puts in doubt never passes in silence."""
        digits = self._sign and isinstance(raw, str | Decimal) and doubtful_digits(str(raw))
        if not digits or digits[-4] != self._sign:
            return None
        severity: Severity = "warning" if self._has_bare_decimals else "error"
        if isinstance(raw, str):
            if self.mark != GROUPING[digits[-4]]:
                return None
            severity = "note"
        # Numbers in JSON are written by programs.
        elif not origin.span or not origin.span.source.path.lower().endswith(".toml"):
            return None
        return rewordable(lambda: quantity.own(self._remark(digits, origin, severity)))

    def _remark(self, digits: str, origin: Origin, severity: Severity) -> Diagnostic:
        whole, labels = digits[:-4] + digits[-3:], (Label(origin.span),) if origin.span else ()
        hint = tr(
            "write {thousands} for thousands, or {digits}0 for decimals",
            thousands=whole,
            digits=digits,
        )
        facts = {"digits": digits, "other": self._example[:40]}
        if severity == "note":
            message = tr(
                "`{digits}` is read as {whole}, since the case also has `{other}`",
                whole=whole,
                **facts,
            )
        elif severity == "warning":
            message = tr(
                "`{digits}` is read with a decimal point, though the case also has `{other}`",
                **facts,
            )
        else:
            message = tr("`{digits}` is ambiguous: the case also has `{other}`", **facts)
        code = "grouped-thousands" if severity == "note" else "ambiguous-number"
        return Diagnostic(code, with_colon(origin.said, message), labels, hint, severity)
