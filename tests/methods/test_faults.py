"""Each text has one fault, and gets one error at its place."""

import pytest

import annexa

KNOWN = """
choices period = old, middle, recent
index zone
index wall in zone
input p : period
input k : one of a, b
input x : mm
input A[wall] : m2
input Z[zone] : m2
input host : wall
input M[month] : 1
function f(d : m) : m = 2 * d
"""
GRID = "table y : 1 by k across x at 0, 50, 100 =\n"
DOUBLING = "".join(f"function g{n + 1}(v : 1) : 1 = g{n}(g{n}(v))\n" for n in range(4))


@pytest.mark.parametrize(
    ("text", "underlines", "says"),
    [
        (GRID + "| a: 1, 2\n| b: 1, 2, 3", "| a: 1, 2", "2 value(s), and the table has 3"),
        (GRID + "| a: 1, 2, 3\n| otherwise: 1, 2, 3", "| otherwise: 1, 2, 3", "one value"),
        (GRID + "| a: 1, -, 3\n| otherwise: 1", "-", "unclear"),
        (GRID + "| c: 1, 2, 3", "c", "not one of the choices"),
        (GRID + "| a: 1, 2 [m], 3", "2 [m]", "a length"),
        (GRID.replace("50", "500") + "| a: 1, 2, 3\ninterpolate x", "100", "out of order"),
        (GRID.replace("50", "< 50") + "| a: 1, 2, 3\ninterpolate x", "50", "single numbers"),
        (GRID.replace("0, 50", "0,50") + "| a: 1, 2, 3", "0,50", "ambiguous"),
        (GRID + "| a: 1, 2, 3\ninterpolate k", "k", "no number"),
        (GRID + "| a: 1, 2, 3\ninterpolate z", "z", "no key of this table"),
        (GRID + "| a: 1, 2, 3\ninterpolate x clamp", "clamp", "`clamped`"),
        ("table y : 1 by x =\n| 1: 1\n| 1.0: 2\ninterpolate x", "| 1.0: 2", "each once"),
        ("table y : 1 across x = 1, 2", "x", "at 0, 50, 100"),
        ("table y : 1 by k =\n| a: 1, 2", "| a: 1, 2", "`across`"),
        ("table y : 1 = 1", "y", "`by` or `across`"),
        ("eq y : 1 = 1\ninterpolate x", "interpolate x", "goes with `table`"),
        ("function g(v : 1) : 1 = g(v - 1)", "g", "calls itself"),
        (
            "function g(v : 1) : 1 = h(v)\nfunction h(v : 1) : 1 = g(v)\neq y : 1 = g(1)",
            "h",
            "`h` calls `g`",
        ),
        ("function g(v : 1) : 1 = v * y\neq y : 1 = g(1)", "g", "depends on itself"),
        ("function g(v : 1) : m2 = v * A", "A", "pass it as an argument"),
        ("function g(v : 1, v : m) : 1 = 1", "v", "twice"),
        ("function g(v) : 1 = v", "v", "needs a type"),
        ("function min(v : 1) : 1 = v", "min", "built in"),
        ("function g(v : m) : s = v\neq y : s = g(x)", "v", "declared in s"),
        ("function g(v : 1) : bool = given(v)", "given(v)", "`input`"),
        ("function g0(v : 1) : 1 = v + v\n" + DOUBLING, "g4", "limit"),
        ("eq y : m = f(x, x)", "f(x, x)", "call it as `f(d)`"),
        ("eq y : m = f(2 [s])", "2 [s]", "`d` is declared in m"),
        ("eq y : m = f", "f", "takes arguments"),
        ("eq y : m = f[month = jul]", "month", "not an index"),
        *(
            (f"function g(n : count) : 1 = n\neq y[month] : 1 = g({given})", given, "is a count")
            for given in ("2.5", "-1", "M", "count(wall) / 2", "round(M, 1)")
        ),
        ("output f", "f", "no value of its own"),
        ("const y : m = g(1)\nfunction g(v : 1) : m = v * x", "g", "cannot use `x`"),
        ("index i in nowhere", "i", "no index `nowhere`"),
        ("index i in i", "i", "within itself"),
        ("eq y[zone, wall] : 1 = 1", "wall", "leave `zone` out"),
        ("eq y[zone] : m2 = A", "A", "per wall"),
        ("eq y : m2 = Z[wall = host]", "wall", "Z[zone = zone[wall = …]]"),
        ("eq y : m2 = sum(Z[o] over o in wall)", "o", "Z[zone = zone[wall = o]]"),
        (
            "index pane in wall\neq y[zone] : count = count(zone[o] = zone over o in pane)",
            "o",
            "zone[wall = wall[pane = o]]",
        ),
        ('input c : one of "1", "2"\neq y : bool = c = 2', "2", 'write `"2"`'),
        ("eq y : m2 = Z[zone = host]", "host", "a member of `zone`"),
        ("eq y : m2 = A[host]", "host", "`A[wall = host]`"),
        ("eq y[zone] : bool = zone = host", "zone", "never be equal"),
        ("eq y[wall] : m2 = sum(A over other in wall)", "other in wall", "A[wall = other]"),
        ("eq y : m2 = sum(A over other in wall)", "A", "A[wall = other]"),
        ("eq y : 1 = sum(1 over x in wall)", "x in wall", "has a meaning"),
        ("eq y : 1 = sum(M[month = jul] over jul in month)", "jul", "both a choice"),
        ("function g(month : month) : 1 = sum(M over month)", "month", "an argument here"),
        ("eq y : wall = host", "y", "only an input"),
        ("eq y : 1 = host", "host", "a member of `wall`"),
        ("eq y : 1 = M[month = july]", "july", "did you mean `jul`"),
        ("eq y[month] : bool = oct <= month <= mar", "oct <= month <= mar", "no choice meets"),
        ("eq y : bool = k < b", "k", "no order"),
        ("eq y : 1 = number(k)", "k", "with an order"),
        ('eq y : bool = p = "new"', '"new"', "not one of the choices"),
        ('eq y : 1 = "old"', '"old"', "no choice here"),
        ("eq y : bool = given(x + x)", "given(x + x)", "one input"),
        ("eq y : 1 = count(A over wall)", "A", "count(A > 0 over wall)"),
        ("eq y : m2 = product(A over wall)", "A", "pure number"),
        ("eq y : m2 = interpolate(A over wall)", "interpolate", "by x at"),
        ("eq y : m2 = interpolate(A over wall by A at x)", "A", "cannot compare"),
        (
            "solve y[wall] : 1 from sum(y over wall) = 1 between 0 and 1",
            "y",
            "one member at a time",
        ),
        ("eq y : m2 = max(sum(A over wall) over z in zone)", "wall", "`x[z]`"),
        (
            "eq y[month] : bool = month >= oct and (month < mar)",
            "month >= oct and (month < mar)",
            "across the end",
        ),
        (
            "table y[month] : 1 by month =\n| >= oct and <= mar: 1",
            "oct and <= mar",
            "across the end",
        ),
        ("unit u = 0 [m]", "0 [m]", "above zero"),
        ("unit u = 5 [degC]", "5 [degC]", "no temperature"),
        ("unit u = x", "x", "105.5 [MJ]"),
        ("unit kgCO2\neq y : kg = 2 [kgCO2]", "2 [kgCO2]", "declared in kg"),
        ("unit period", "period", "twice"),
        ("replace row y = | a: 1", "row y = | a: 1", "belongs in an amendment"),
    ],
)
def test_one_fault_gives_one_error_at_its_place(write, text, underlines, says):
    with pytest.raises(annexa.AnnexaError) as raised:
        annexa.load(write(KNOWN + text))
    (error,) = raised.value.diagnostics
    assert error.labels[0].span.text == underlines
    assert says in str(error)
    assert error.hint
