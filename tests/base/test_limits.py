import pytest

import annexa
from annexa.base.files import replacing


@pytest.mark.parametrize(
    "text",
    [
        "eq x : 1 = " + "(" * 5000 + "1" + ")" * 5000,
        "eq x : 1 = " + "-" * 5000 + "1",
        "eq x : 1 = " + "2^" * 5000 + "1",
        "eq x : 1 = 0." + "1" * 5000,
        "eq x : m = ((2 [km])^200)^200",
        "input x : " + "(" * 5000 + "m" + ")" * 5000,
        "index i = " + ", ".join(f"m{n}" for n in range(10001)),
        "# " + "x" * 10_000_000,
        "".join(f"index i{n} = a, b, c, d\n" for n in range(20))
        + f"eq x : 1 = sum(1 over {', '.join(f'i{n}' for n in range(20))})",
    ],
    ids=lambda text: text[:16],
)
def test_past_a_limit_comes_a_refusal(load, text):
    with pytest.raises(annexa.AnnexaError) as raised:
        load(text).evaluate()
    assert [error.code for error in raised.value.diagnostics] == ["limit"]


def test_within_the_limits_all_works(value, load):
    assert value("(" * 98 + "1" + ")" * 98) == 1
    assert value("abs(" * 98 + "1" + ")" * 98) == 1
    assert value(" + ".join(["0.1"] * 5000)) == 500
    squares = "\n".join(f"eq x{n + 1} : 1 = x{n} * x{n}" for n in range(40))
    result = load(f"input x0 : 1\n{squares}").evaluate({"x0": "1.0000000001"})
    assert result.value("x40") == pytest.approx(5.6393e47, rel=1e-3)  # exp(2^40 / 1e10)


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    path = tmp_path / "kept.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.txt", "old")]
