"""Which quantity a symbol stands for."""

from __future__ import annotations

import random
from pathlib import Path

import pytest

from annexa.importing.compiling import compiled_text
from annexa.importing.context.walk import find_equations
from annexa.importing.formula import Symbol
from annexa.importing.legends.names import Namer, name_of, symbol_clause
from annexa.importing.legends.occurrences import symbols_in
from annexa.importing.legends.quantities import Use
from annexa.importing.legends.reading import read_legends
from annexa.importing.legends.table import SymbolTable
from annexa.importing.readers.read import read_source
from annexa.publish.maths.symbols import GREEK, symbol_of


class Text:
    def __init__(self, folder: Path, text: str) -> None:
        path = folder / "text.txt"
        path.write_text("\n\n".join(line.strip() for line in text.splitlines()), encoding="utf-8")
        source = read_source(path, "en")
        legends = read_legends(source)
        self._found = find_equations(source, legends).equations
        self.table = SymbolTable(source, legends, [(f.place, f.equation) for f in self._found])

    def left(self, number: int) -> str:
        use = self.table.defined(number)
        assert use
        return use.quantity.name

    def uses(self, number: int) -> list[Use]:
        found = self._found[number]
        return [self.table.use(one, found.place) for one, _ in symbols_in(found.equation.right)]

    def right(self, number: int) -> list[str]:
        """Each with its indices, and a question mark if it is doubted."""
        return [
            " ".join((use.quantity.name, *use.quantity.indices)) + "?" * bool(use.doubts)
            for use in self.uses(number)
        ]


@pytest.mark.parametrize(
    ("symbol", "name"),
    [
        (Symbol("eta", ("ahu", "ref")), "eta_ahu_ref"),
        (Symbol("C", ("r",), ("star",)), "C_r_star"),
        (Symbol("V", ("hyg",), ("dot",)), "Vdot_hyg"),
        (Symbol("t", ("11",), prefix="Delta"), "Delta_t_11"),
    ],
)
def test_a_usual_symbol_needs_no_clause(symbol: Symbol, name: str) -> None:
    assert name_of(symbol) == symbol_clause(symbol) == name


def test_any_symbol_gets_a_free_name_and_prints_back(tmp_path: Path) -> None:
    draw, namer = random.Random(17), Namer()
    lines, printed = ["annex demo.names"], {}
    for _ in range(150):
        base = draw.choice(["V", "eta", "NTU", "in", "pi", "max"])
        parts = tuple(draw.sample(["e", "soil/air", "11", "été", "theta"], draw.randrange(3)))
        marks = tuple(mark for mark in ("dot", "star", "prime") if draw.random() < 0.3)
        symbol = Symbol(base, parts, marks, draw.choice(["", "", "Delta"]))
        name = namer.fresh(name_of(symbol))
        lines += [f"input {name} : m", f'  symbol "{symbol_clause(symbol)}"']
        signs = "\u0307" * ("dot" in marks) + "∗" * ("star" in marks) + "′" * ("prime" in marks)
        lower = ("_" + ",".join(GREEK.get(part, part) for part in parts)) * bool(parts)
        printed[name] = "Δ" * bool(symbol.prefix) + GREEK.get(base, base) + signs + lower
    model = compiled_text("\n".join(lines), tmp_path / "names.annex", {})[0].model
    assert {name: str(symbol_of(model.named[name])) for name in printed} == printed


def test_subscripts_are_indices_only_on_evidence(tmp_path: Path) -> None:
    text = Text(
        tmp_path,
        r"""1 Loss
        $$Q_{m} = \sum_j \frac{l_j D_{i,j}}{\alpha_i} \cdot \theta_{e,m} \cdot C_m + q_{zonez,m}$$
        where:
        $Q_m$ is the monthly loss, in MJ;
        $l_j$ is the length of pipe j, in m;
        $D_{i,j}$ is the bore, in m;
        $\alpha_i$ is the inner coefficient, in W/K;
        $\theta_{e,m}$ is the outdoor temperature, in °C;
        $C_m$ is the heat capacity, in J/K;
        $q_{zonez,m}$ is the gain of zone z, in MJ.
        The sum is over all pipes j of zone z.""",
    )
    assert text.right(0) == [
        "l pipe", "D_i pipe", "alpha_i", "theta_e month", "C_m", "q zone month",
    ]  # fmt: skip
    assert {index.name: index.parent for index in text.table.indices}["pipe"] == "zone"


def test_one_letter_can_be_two_indices_and_can_be_shifted(tmp_path: Path) -> None:
    text = Text(
        tmp_path,
        r"""1 Walls
        $$H = \sum_j A_j$$
        where $A_j$ is the area of wall j, in m².
        2 Steps
        $$a_j = v_{j+1} - v_j$$
        where $v_j$ is the speed at step j, in m/s.""",
    )
    assert text.right(0) + text.right(1) == ["A wall", "v step", "v step"]
    assert [use.shifts for use in text.uses(1)] == [(("step", 1),), ()]


def test_a_slip_is_doubted_only_where_it_stands(tmp_path: Path) -> None:
    text = Text(
        tmp_path,
        r"""1 Flow
        $$a_1 = 2 \cdot q_{v,ref} \cdot W_{fan}$$
        $$a_2 = 3 \cdot q_{v, \text{ref}} \cdot w_{fan}$$
        $$a_3 = 4 \cdot Q_{v,ref}$$
        where:
        $q_{v,ref}$ is the measured flow, in m³/h;
        $W_{fan}$ is the energy of the fan, in kWh;
        $w_{fan}$ is the weight of the fan (-).""",
    )
    assert [text.right(number) for number in range(3)] == [
        ["q_v_ref", "W_fan"], ["q_v_ref", "w_fan"], ["q_v_ref?"],
    ]  # fmt: skip


def test_meanings_are_told_apart_by_citation_and_unit(tmp_path: Path) -> None:
    text = Text(
        tmp_path,
        r"""1 First use
        $$a_1 = q_s \cdot C_r$$
        where:
        $q_s$ is the flow, in m³/h, as given in § 4;
        $C_r$ is the ratio (-).
        2 Second use
        $$a_2 = q_s \cdot C_r$$
        where:
        $q_s$ is the flow, in m³/h, as given in § 3;
        $C_r$ is the depth, in m.
        3 Ideal flow
        $$q_s = 2 \cdot q_0$$
        4 Real flow
        $$q_s = 3 \cdot q_0$$
        5 Third use
        $$a_3 = 5 \cdot q_s$$""",
    )
    assert text.left(2) != text.left(3)
    assert text.right(0) == [text.left(3), "C_r"]
    assert text.right(1) == [text.left(2), "C_r_2"]
    assert text.right(4) == [f"{text.left(3)}?"]


def test_a_repeat_is_one_quantity_only_if_its_symbols_are(tmp_path: Path) -> None:
    chapter = r"""{0}
        $$A_t = 2 \cdot D_t$$
        $$B_t = 3 \cdot L_t$$
        $$C_t = 4 \cdot B_t$$
        where:
        $D_t$ is the bore of the tube, in m;
        $L_t$ is {1}, in m.
        """
    both = chapter.format("1 Houses", "the length of the tube")
    text = Text(tmp_path, both + chapter.format("2 Offices", "the depth below ground"))
    assert [text.left(number) == text.left(number + 3) for number in range(3)] == [
        True,
        False,
        False,
    ]


def test_annexes_share_a_specific_symbol_but_no_bare_letter(tmp_path: Path) -> None:
    text = Text(
        tmp_path,
        r"""# Annex A
        $$Q_{gross} = k \cdot Q_{net} / \eta_{distr}$$
        where:
        $k$ is the margin (-);
        $\eta_{distr}$ is the distribution efficiency (-).
        # Annex B
        $$\eta_{distr} = 1 - k$$
        where:
        $k$ is the margin (-).""",
    )
    assert text.right(0) == ["k", "Q_net", text.left(1)]
    assert text.right(1) == ["k_2"]


def test_legends_that_name_other_things_give_other_inputs(tmp_path: Path) -> None:
    chapter = """{0}
        $$E_{1} = 1 - C_f$$
        where $C_f$ is the concentration {2}, in ppm.
        """
    rows = [
        ("1 Argon", "M", "measured with argon in the filter"),
        ("2 Ethane", "E", "measured with ethane in the filter"),
        ("3 Again", "N", "of argon as it was measured in the filter"),
    ]
    text = Text(tmp_path, "".join(chapter.format(*row) for row in rows))
    assert text.right(0) == text.right(2) != text.right(1)


def test_a_symbol_that_lost_its_index_is_doubted(tmp_path: Path) -> None:
    text = Text(
        tmp_path,
        r"""1 Fit
        $$K_f = \frac{\sum (E_{store} \cdot M_i)}{\sum E_{store,i}}$$
        where:
        $M_i$ is the mass in test i, in g;
        $E_{store,i}$ is the energy in test i, in Wh.""",
    )
    assert text.right(0) == ["E_store?", "M test", "E_store_i test"]
