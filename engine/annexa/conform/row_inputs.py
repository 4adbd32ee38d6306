"""The inputs of one row of a register, as the values of a dossier."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property

from annexa.arithmetic.exact import Known
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address
from annexa.model.records import Model


class RowInputs(Mapping[Address, Known]):
    """`row` is as the arrays give it. Its values are listed only if someone goes through them."""

    def __init__(self, model: Model, row: Dossier) -> None:
        self._model, self._row = model, row

    def __getitem__(self, address: Address) -> Known:
        if address not in self:
            raise KeyError(address)
        value, declared = self._row.values[address], self._model.quantities[address[0]].type
        return (
            self._row.names(declared.name)[int(value) - 1] if declared.kind == "member" else value
        )

    def __contains__(self, address: object) -> bool:
        return address in self._row.values

    @cached_property
    def _addresses(self) -> list[Address]:
        inputs = self._model.inputs()
        places = ((q.name, at) for q in inputs for at in self._row.positions(q.indices))
        return [address for address in places if address in self]

    def __iter__(self) -> Iterator[Address]:
        return iter(self._addresses)

    def __len__(self) -> int:
        return len(self._addresses)
