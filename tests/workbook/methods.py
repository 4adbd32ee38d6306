"""Annexes with the constructs of whole methods. Each dossier is a member, so one workbook tries many."""

import itertools

WORDS = ["A+", "A*", "a+", "A?", "0102", "102", "1", "1.0", "x or y", "x", "= 1", "Steps!", "SORT("]
_LISTED = ", ".join(f'"{word}"' for word in WORDS)

TABLES = f"""
choices grade = {_LISTED}
choices period = old, middle, recent
index n
input g[n] : grade
input p[n] : period
input a[n] : 1
input b[n] : 1
input flag[n] : bool
eq x[n] : 1 = a - b
table by_word[n] : 1 by g =
  | "A*": 11
  | "A+": 12
  | "0102": 13
  | "1": 14
  | otherwise: 15
table by_words[n] : 1 by g, flag =
  | "A*" or "0102" or "x or y", true: 21
  | "a+" or "1" or "Steps!", true or false: 22
  | != "A*" and != "a+" and != "1" and != "Steps!", false: 23
table word[n] : grade by p across flag at true, false =
  | old: "A+", "0102"
  | old or middle: "a+", "0102"
  | recent: "= 1", g
table truth[n] : bool by p =
  | old: true
  | middle: false
  | recent: x > 2
eq is_odd[n] : bool = g = "Steps!" or g = "SORT("
eq rank[n] : 1 = number(g)
eq is_late[n] : bool = g >= "A*"
eq is_later[n] : bool = g > "x"
table band(d : 1, age : period) : 1 by age across d at < 0, 0 or 0.2, > 0.2 and <= 2, > 2 and != 3 =
  | old: 31, 32, 33, 34
  | middle or recent: 35, -, 37, 38
  ref "Table 7"
eq banded[n] : 1 = band(x, p) + band(a, old) / 100
table meeting[n] : 1 by x =
  | <= 0.2: 41
  | >= 0.2 and <= 2: 42
  | >= 2 and < 5: 42
  | 3: a
  | < -1 or >= 5: 1 / b
table two_keys[n] : 1 by x, p =
  | > 0, old: 51
  | <= 0, middle: 52
  | otherwise: 53 + b
table sized(d : mm) : m by d =
  | < 20 [cm]: 610 [mm]
  | >= 0.2 [m]: 0.62
eq size[n] : mm = sized((x) [m])
table moving[n] : 1 by a =
  | < b: 71
  | >= b: 72
table many[n] : 1 by x =
  | {" or ".join(str(n) for n in range(2, 32))}: 81
  | < 2: 82
"""
_PAIRS = ["17.6 15.6", "0.3 0.1", "0.7 0.7", "4 1", "3 0", "6 0", "-1 0.5", "0 0.5", "1 -", "- 1"]
_PAIRS += ["9 2", "1.1 0.1", "2.0000001 0"]


def _numbers(pair, names):
    return {name: word for name, word in zip(names, pair.split(), strict=True) if word != "-"}


def table_rows(shift):
    def cycled(options):
        return itertools.islice(itertools.cycle(options), shift, None)

    columns = [*WORDS, None], ["old", "middle", "recent", "old", None], [True, False, True, None]
    rows = zip(_PAIRS * 2, *map(cycled, columns), strict=False)
    return [
        _numbers(pair, "ab")
        | {k: v for k, v in {"g": g, "p": p, "flag": f}.items() if v is not None}
        for pair, g, p, f in rows
    ]


_GRID = """by u across v at 0, 0.2, 2, 4 =
  | 3:   -, 12, 14, 19
  | 2:   6, 7, 9, 10
  | 0.2: 1, 2, 4.5, -"""
LINES = f"""
index n
index point
input kind[n] : one of full, holed, single, other
input a[n] : 1
input b[n] : 1
input x_p[point] : 1
input y_p[point] : 1
eq x[n] : 1 = a - b
table both(u : 1, v : 1) : 1 {_GRID}
  interpolate u, v
table mixed(u : 1, v : 1) : 1 {_GRID}
  interpolate u clamped
  interpolate v extended
table whole(u : 1, v : 1) : 1 by u, v =
  | 0, 0: 101
  | 0, 2: 103
  | 4, 0: 107
  | 4, 2: 100 + v
  | otherwise: -1
  interpolate u, v
eq z_both[n] : 1 = both(x, b)
eq z_mixed[n] : 1 = mixed(x, b)
eq z_whole[n] : 1 = whole(x, b)
table rivals[n] : 1 by kind across x at 0, 2, 4 =
  | != other: 0, -, 8
  | holed: 0, 5, 8
  | single: 0, 4, -
  interpolate x
table crossing(u : 1) : 1 across u at 1000, 1000.3 = -0.1, 0.2
  interpolate u extended
eq pole[n] : 1 = 1 / crossing(1000 + b)
""" + "".join(
    f"""table t_{end}[n] : 1 by kind across x at 0.2, 1, 2, 3 =
  | full: 5, 7, 8, 1 / b
  | holed: -, 2, -, 0.5
  | single: -, -, 9, -
  interpolate x {end}
eq p_{end}[n] : 1 = interpolate(y_p over point where y_p != b by x_p / 10 at x {end})
"""
    for end in ("", "clamped", "extended")
).replace("_[n]", "_open[n]")
_PLACES = [
    "17.6 15.6",
    "0.3 0.1",
    "3 0",
    "3.2 0.2",
    "2.2 2",
    "4.2 4",
    "5 2",
    "1.5 1",
    "9 5",
    "-1 3",
]
_PLACES += ["2.5 0", "3.1 3", "1 -", "6 4", "2.2 0.2"]


def line_case(shift, points):
    kinds = ["full", "holed", "single", "full", "other", "holed", None]
    rows = [_numbers(pair, "ab") for pair in _PLACES]
    for row, kind in zip(rows, (kinds * 5)[shift:], strict=False):
        row |= {"kind": kind} if kind else {}
    return {"n": rows, "point": [_numbers(pair, ["x_p", "y_p"]) for pair in points]}


MEMBERS = """
unit kgCO2
unit therm = 105.5 [MJ]
index floor
index zone in floor
index wall in zone
index side = north, south
index j = -2 to 1
input height[floor] : m
input theta[zone] : degC
input A[wall] : m2
input facing[wall] : side
input twin[wall] : wall
input U[wall] : 1 = 2
input coldest : month
input gas : therm
input sun[side, month] : 1 = number(month) * number(side)
function ramp(x : 1) : 1 =
  | 0 if x < 0
  | x if 0 <= x <= 1
  | 1 if x >= 1
  require x > -5
function half(x : 1) : 1 = ramp(x) * ramp(x / 2) + x - x
function is_large(w : wall) : bool = A[wall = w] > mean(A over wall)
function warmer(a : side, b : side) : side =
  | a if a = south
  | b if b = south
  | north otherwise
eq deep[wall] : 1 = half(half(half(U / 2.1)))
eq A_zone[zone] : m2 = sum(A over wall)
eq walls[floor] : count = count(A > 0 over wall)
eq tall[wall] : m = height
eq share[wall] : 1 = A / sum(A over wall)
eq A_near[wall] : m2 = sum(A[other] over other in wall where zone[wall = other] = zone)
eq theta_twin[wall] : degC = theta[zone = zone[wall = twin]]
eq large_twin[wall] : bool = is_large(twin)
eq measured[wall] : bool = given(U)
eq twin_measured[wall] : bool = given(U[wall = twin])
eq chained : 1 = product(U over wall where given(U))
eq best[wall] : side = warmer(facing, facing[wall = twin])
eq winter[wall] : 1 = sun[side = facing, month = coldest] + sun[side = south, month = feb]
eq so_far[month] : 1 = sum(sun[side = north, month = m] over m in month where m <= month)
eq U_mid[zone] : 1 = interpolate(U over wall by A at 15 [m2] clamped)
eq sun_mid[side] : 1 = interpolate(sun over month by number(month) at 2.5)
table frost[zone] : 1 by theta =
  | < 68 [degF]: 1
  | >= 68 [degF]: 2
eq emitted : kgCO2 = 0.05 [kgCO2/MJ] * gas
eq step[j] : 1 = ramp(j * (gas in therm))
eq before[j] : 1 = step[j - 1]
condition is_mild[j] = step < 1
"""
ROOTS = """
index j = -1 to 0
input a : 1
table curve(x : 1) : 1 across x at 0, 1, 4 = 0, 2, 5
  interpolate x
function upper(x : 1) : 1 =
  | 4 if x < 0
  | 0.9 if x >= 0
solve r[j] : 1 from curve(r) = a - 2 * j between 0 and upper(j)
"""


def member_case(twins, zones, **others):
    """Three walls whose names a spreadsheet would take for one another."""
    walls = [
        {"name": name, "A": area, "facing": side, "twin": twin, "zone": zone}
        for name, area, side, twin, zone in zip(
            ["w*", "W*", "01"], [10, 20, 60], ["north", "south", "north"], twins, zones, strict=True
        )
    ]
    walls[others.pop("measured")]["U"] = 3
    floors = [{"name": "1", "height": 3}, {"name": "top", "height": 2}]
    rooms = [{"name": "a", "theta": 20, "floor": "1"}, {"name": "A", "theta": 16, "floor": "top"}]
    return {"floor": floors, "zone": rooms, "wall": walls, **others}
