"""Registers whose cells name members, quoted choices and own units. Values are worked out by hand."""

import openpyxl
import pytest
import xlsxwriter

import annexa

HOUSE = """
    index zone
    index wall in zone
    index window in zone
    index vent
    input main : wall
    input k[zone] : 1
    input A[wall] : 1
    input host[window] : wall
    input through[vent] : wall
    eq y[wall] : 1 = k * A
    eq around[window] : 1 = A[wall = host]
    eq vented : 1 = sum(A[wall = through] over vent)
    eq first : 1 = A[wall = main]
"""
ZONES = "id,name,k\n1,living,10\n1,attic,100\n2,all,5\n"
WALLS = "id,name,zone,A\n1,north,attic,1\n2,north,,7\n1,north,Living,2\n1,south,living,3\n"


@pytest.fixture
def batch(load, tmp_path):
    def batch(get, main="id\n1\n2\n", text=HOUSE, options=None, **tables):
        paths = {}
        for name, content in {"main": main, "zone": ZONES, "wall": WALLS, **tables}.items():
            if content:
                paths[name] = tmp_path / f"{name}.csv"
                paths[name].write_text(content)
        options = {"none": ["window", "vent"] * (text == HOUSE), **(options or {})}
        return load(text).batch(paths.pop("main"), tables=paths, get=get, **options)

    return batch


def values(batch):
    return batch.table.drop("id", "status", "message", "revision").rows()


def test_walls_keep_the_order_of_the_register(batch):
    found = batch("y")
    assert (values(found), found.notes) == ([(100, 20, 30), (35, None, None)], [])


def test_a_name_is_sought_in_the_own_zone_first(batch):
    windows = "id,zone,host\n1,living,north\n1,attic,north\n1,attic,south\n1,2,living/north\n2,,1\n"
    assert values(batch("around", window=windows)) == [(2, 1, 3, 2), (7, None, None, None)]


@pytest.mark.parametrize("compiled", [False, True])
def test_the_main_table_names_a_member(batch, compiled):
    found = batch("first", main="id,main\n1,south\n2,NORTH\n", options={"compiled": compiled})
    assert values(found) == [(3,), (7,)]


@pytest.mark.parametrize(
    ("tables", "says"),
    [
        ({"vent": "id,through\n1,north\n"}, "cell B2 (through): `north` could be wall `1` or `2`"),
        ({"vent": "id,through\n1,4\n"}, "`4` is no member of `wall`"),
        ({"main": "id,main\n1,suoth\n2,north\n"}, "did you mean `south`"),
        ({"wall": WALLS + "1,east,all,4\n"}, "wall.csv, cell C6 (zone): `all` is no member"),
        ({"zone": ZONES + "1,attic,3\n"}, "could be zone `2` or `3`"),
        (
            {"wall": "id,name,zone,A\n1,2,1,1\n1,3,1,2\n2,x,,7\n", "vent": "id,through\n1,1\n"},
            "`1` is no member",
        ),
        (
            {"zone": "id,k\n2,5\n", "wall": "id,A\n1,1\n2,7\n", "options": {"none": "zone"}},
            "no zone for them",
        ),
    ],
)
def test_a_name_that_is_not_clear_costs_its_own_dossier(batch, tables, says):
    table = batch("y", **tables).table
    assert table.select("y.1", "status").rows() == [(None, "invalid"), (35, "ok")]
    assert says in table["message"][0]


def test_among_several_zones_a_wall_must_say_its_own(batch):
    found = batch("y", wall="id,A\n1,1\n2,7\n", options={"case": {"k": 3, "A": 1}})
    assert found.table.select("y.1", "message").rows() == [
        (None, "zone of wall is not given"),
        (35, None),
    ]


def test_members_without_names_go_by_number_with_a_note(batch):
    found = batch(
        "y", zone="id,k\n1,10\n1,100\n", wall="id,zone,A\n1,2,1\n1,1.0,2\n", main="id\n1\n"
    )
    assert values(found) == [(100, 20)]
    assert [note.code for note in found.notes] == ["members-by-number"]


def test_the_common_case_may_give_the_zones(batch):
    case = {"zone": [{"name": "attic", "k": 2}, {"name": "living", "k": 3}]}
    found = batch("y", zone="", options={"case": case})
    assert values(found) == [(2, 6, 9), (None, None, None)]


def test_a_map_ties_own_headers_to_names_and_zones(batch):
    own = {"tables": {"zone": {"Ruimte": "name"}, "wall": {"Ligt in": "zone"}}}
    zones, walls = ZONES.replace("name", "Ruimte"), WALLS.replace("zone", "Ligt in")
    assert values(batch("y", zone=zones, wall=walls, options={"map": own}))[0] == (100, 20, 30)


def test_a_drafted_map_can_be_used_as_it_is(load, batch, tmp_path):
    batch("y", zone=ZONES.replace("name", "zone"))
    tables = {name: tmp_path / f"{name}.csv" for name in ("zone", "wall")}
    load(HOUSE).write_map(tmp_path / "map.toml", tmp_path / "main.csv", tables=tables)
    assert '"zone" = "name"' in (tmp_path / "map.toml").read_text()
    again = load(HOUSE).batch(
        tmp_path / "main.csv", tables=tables, map=tmp_path / "map.toml", get="y"
    )
    assert values(again)[0] == (100, 20, 30)


def test_members_may_be_called_as_inputs_and_units_are(batch):
    zones = "id,name,k\nh1,A,10\nh1,k,100\nh1,zone,1000\n"
    walls = "id,name,zone,A\nh1,N,A,1\nh1,A,k,2\nh1,k,zone,3\n"
    windows = "id,zone,host\nh1,A,N\nh1,k,A\nh1,zone,k\n"
    found = batch(["y", "around"], main="id\nh1\n", zone=zones, wall=walls, window=windows)
    assert (values(found), found.notes) == ([(10, 200, 3000, 1, 2, 3)], [])


def test_members_may_lie_in_a_fixed_index(batch):
    text = """
        index side = east, west
        index wall in side
        index window in side
        input A[wall] : 1
        input host[window] : wall
        eq y[side] : 1 = sum(A over wall) + 10 * sum(A[wall = host] over window)
    """
    walls, windows = "id,name,side,A\n1,a,west,1\n1,a,east,2\n", "id,side,host\n1,east,a\n"
    found = batch("y", main="id\n1\n", text=text, zone="", wall=walls, window=windows)
    assert values(found) == [(22, 1)]


def test_an_annex_that_steps_names_members_too(batch):
    text = """
        index zone
        index wall in zone
        index t = 1 to 3
        input k[zone] : 1
        input A[wall] : 1
        eq s[t] : 1 = | sum(k * A over wall) if t = 1 | 2 * s[t - 1] otherwise
        eq y : 1 = s[t = 3]
    """
    assert values(batch("y", text=text)) == [(600,), (140,)]


def test_a_template_has_columns_for_names_and_zones(load, tmp_path):
    load(HOUSE).write_template(tmp_path / "t.xlsx", {"k": 1}, get=["y", "around"])
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    headers = {sheet.title: [cell.value for cell in sheet[2]] for sheet in book}
    assert headers["zone"] == ["id", "name", "k"]
    assert sorted(headers["wall"]) == ["A", "id", "name", "zone"]


QUOTED = """
    index grade = "A+", A, "A-", "1.5"
    input c : one of "0102C", "1", "02", "1.1", "1.10", "A+", "#3"
    input w[grade] : 1 = 0
    eq y : 1 = sum(w * number(grade) over grade) + t
    table t : 1 across c = 10, 20, 30, 40, 50, 60, 70
"""


def test_quoted_choices_in_a_csv_file(load, tmp_path):
    rows = ["id;c;w.A-;w.A+;w.1.5", "a;0102C;1;;", "b;1;;1;", "c;1.10;;;1", "d;a+;;;", "e;#3;;;"]
    (tmp_path / "r.csv").write_text("\n".join(rows))
    found = load(QUOTED).batch(tmp_path / "r.csv", get=["y", "c"])
    assert values(found) == [(13, "0102C"), (21, "1"), (54, "1.10"), (60, "A+"), (70, "#3")]


@pytest.mark.parametrize("last", ["0102C", 1])
def test_quoted_choices_that_a_spreadsheet_made_numbers(load, tmp_path, last):
    with xlsxwriter.Workbook(tmp_path / "r.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["id", "c"], ["a", 1], ["b", 2], ["c", 1.1], ["d", last]]):
            sheet.write_row(at, 0, row)
    found = load(QUOTED).batch(tmp_path / "r.xlsx", get="y").table
    assert found["y"].to_list() == [20, 30, None, 20 if last == 1 else 10]
    assert "may be `1.1` or `1.10`" in found["message"][2]


def test_own_units_in_headers_cells_and_maps(load, tmp_path):
    annex = load("""
        unit kgCO2
        unit tCO2 = 1000 [kgCO2]
        unit therm = 100 [MJ]
        input gas : MJ
        input k : kgCO2/MJ
        eq y : tCO2 = k * gas
    """)
    own = {"columns": {"Verbruik in therm": "gas"}}
    for text, column_map in [
        ("gas [therm],k\n30,5 kgCO2/therm\n", None),
        ("gas in therm,k (tCO2/therm)\n30,0.005\n", None),
        ("id,gas,k\n,therm,kgCO2/therm\na,30,5\n", None),
        ("Verbruik in therm,k\n30,0.05\n", own),
    ]:
        (tmp_path / "r.csv").write_text(text)
        assert values(annex.batch(tmp_path / "r.csv", map=column_map)) == [(pytest.approx(0.15),)]


ROOMS = "index room\ninput A[room] : 1\ninput f[room] : 1 = 1\neq y : 1 = sum(A * f over room)"


@pytest.mark.parametrize("again", ["1", ""])
def test_a_subtotal_without_a_label_is_not_silent(batch, again):
    def with_rooms(rooms):
        return batch("y", text=ROOMS, zone="", wall="", room=rooms.replace("x", again))

    found = with_rooms("id,A,f\n1,10,2\nx,30,1\nx,40,\n2,11,1\n")
    assert values(found) == [(None,), (11,)]
    assert "row 4 is the sum of those above" in found.table["message"][0]
    found = with_rooms("id,A\n1,10\nx,30\nx,40\n2,5\n")
    assert values(found) == [(80,), (5,)]
    assert [n.code for n in found.notes if n.severity == "warning"] == ["possible-total"]


def test_a_member_is_no_result(batch):
    with pytest.raises(annexa.AnnexaError, match="names a member"):
        batch("main")


@pytest.mark.parametrize(
    "zones", ["id,name\n{0},{1}\n{0},{2}\n", "naam;id;k\n{1};{0};\n{2};{0};\n"]
)
@pytest.mark.parametrize("names", [("A", "k", "A"), ("1", "A", "y"), ("k", "m2", "zone")])
def test_ids_and_members_may_be_called_as_quantities_are(batch, zones, names):
    text = """
        index zone
        index wall in zone
        input k[zone] : 1 = 10
        input A[wall] : 1
        input f : 1
        eq y[zone] : 1 = f * k * sum(A over wall)
    """
    tables = {"main": "id,f\n{0},1\n", "zone": zones, "wall": "id,zone,A\n{0},{2},1\n{0},{1},2\n"}
    found = batch("y", text=text, **{name: own.format(*names) for name, own in tables.items()})
    assert values(found) == [(20, 10)]


@pytest.mark.parametrize(
    ("definition", "says"),
    [
        ("eq y : 1 = interpolate(A over wall by A at 2.5)", "its points give no value for this"),
        ("table t(a : 1) : 1 across a at 1, 2, 3 = 1, 1, 1\neq y : 1 = t(s)", "t has no value"),
        ("table y : 1 across s at 3 = 1", "its table lists no value for this"),
    ],
)
def test_a_row_without_a_value_names_what_lacks_it(batch, definition, says):
    text = "index zone\nindex wall in zone\ninput k[zone] : 1\ninput A[wall] : 1\n"
    found = batch("y", text=f"{text}eq s : 1 = max(A over wall)\n{definition}").table
    assert found["status"].to_list() == ["ok", "undefined"]
    assert says in found["message"][1]
