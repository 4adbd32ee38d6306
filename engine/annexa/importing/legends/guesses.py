"""Says where the choice of a quantity for a symbol was a guess."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from annexa.base.language import tr
from annexa.importing.formula import Doubt, Symbol
from annexa.importing.legends.binding import Binder
from annexa.importing.legends.lines import QUOTED, plain
from annexa.importing.legends.names import shown
from annexa.importing.legends.quantities import Quantity
from annexa.importing.legends.senses import Binding, Meaning
from annexa.importing.legends.subscripts import Key, is_shifted
from annexa.importing.legends.words import RESTRICTED
from annexa.importing.source import Place


class Guesses:
    def __init__(self, binder: Binder, quantities: Mapping[Meaning, Quantity]) -> None:
        self._binder, self._quantities = binder, quantities
        self._defined: dict[Key, Meaning] = {}
        self._explained: set[Meaning] = set()
        for spelling in binder.spellings:
            meaning = spelling.meaning
            if meaning.definitions and (spelling.key.stem.subscripts or meaning.words):
                self._defined.setdefault(spelling.key, meaning)
            if any(
                e.is_listed and not binder.is_mended(e.symbol, e.place) for e in meaning.entries
            ):
                self._explained.add(meaning)

    def about(self, symbol: Symbol, place: Place, binding: Binding) -> Iterator[Doubt]:
        meaning = binding.meaning
        name, typed = self._quantities[meaning].name, shown(symbol)
        other = self._defined.get(self._binder.home(symbol, place)[1])
        yield from self._about_spelling(symbol, place, binding)
        if (entry := binding.entry) and entry.place > place:
            said = QUOTED.sub(lambda tex: plain(tex[1]), f"{entry.description} {entry.note}")
            if RESTRICTED.search(said):
                reason = tr(
                    "Words near the equation may change its value or limit where it applies."
                )
                yield Doubt(reason, tr("the formula as it stands"), f"{typed}: {said.strip()}")
        if binding.rival and binding.rival in self._quantities:
            reason = tr("The text gives {symbol} more than one meaning.", symbol=typed)
            yield Doubt(reason, name, self._quantities[binding.rival].name)
        elif binding.is_far_fetched or (meaning.is_number and is_shifted(symbol)):
            # Beside v_i+1, a "v_i = 60" elsewhere is hardly the value of every member.
            reason = tr(
                "{symbol} may mean something else here than where it is explained.", symbol=typed
            )
            yield Doubt(reason, name, tr("a quantity of its own"))
        elif other and not (meaning.definitions or meaning.words) and len(typed) > 1:
            reason = tr(
                "{symbol} is not explained here, and another annex defines it.", symbol=typed
            )
            yield Doubt(reason, name, self._quantities[other].name)

    def _about_spelling(self, symbol: Symbol, place: Place, binding: Binding) -> Iterator[Doubt]:
        binder, entry = self._binder, binding.entry
        name, apart = self._quantities[binding.meaning].name, tr("a quantity of its own")
        if binder.is_mended(symbol, place):
            yield Doubt(_respelt(symbol, name), name, apart)
        elif entry and binder.is_mended(entry.symbol, entry.place):
            has_rivals = len(binder.by_home[binder.home(symbol, place)].all) > 1
            if has_rivals or binding.meaning not in self._explained:
                reason = tr(
                    "The legend has {other} where the formula has {symbol}.",
                    other=shown(entry.symbol),
                    symbol=shown(symbol),
                )
                yield Doubt(reason, name, apart)
        elif (home := binder.maybe.get((symbol, place))) and home in binder.by_home:
            other = self._quantities.get(binder.by_home[home].at(place).meaning)
            if other:
                yield Doubt(_respelt(symbol, other.name), name, other.name)


def _respelt(symbol: Symbol, name: str) -> str:
    return tr("{symbol} may be another spelling of `{name}`.", symbol=shown(symbol), name=name)
