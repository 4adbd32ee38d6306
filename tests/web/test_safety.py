import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote, urlsplit

import pytest

from annexa.api.workbench.catalogue import Catalogue
from annexa.base.diagnostics import AnnexaError
from annexa.web.guard import JSON_BYTES
from bench_serve import connected, served
from support import PIPE_CASE

JSON = {"Content-Type": "application/json"}


def codes(response):
    return response.status_code, [error["code"] for error in response.json()["errors"]]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "site.example"},
        {"Host": "localhost.site.example"},
        {"Origin": "http://site.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_another_site_is_refused(api, headers):
    assert codes(api.get("/demo.pipe", headers=headers)) == (403, ["forbidden"])


def test_its_own_origin_is_let_in_under_a_policy(api, address):
    assert urlsplit(address).hostname == "127.0.0.1"
    response = api.get("/demo.pipe", headers={"Origin": address.rstrip("/")})
    assert response.json()["id"] == "demo.pipe"
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]


def test_an_annex_is_never_named_by_a_path(api, write, monkeypatch):
    path = write("eq y : 1 = 1")
    monkeypatch.chdir(path.parent)
    for name in (str(path), path.name, f"heat_recovery@../{path.name}", "heat_recovery@a.annex"):
        with pytest.raises(AnnexaError, match="there is no annex"):
            Catalogue([]).choice(name)
        assert api.get(f"/{quote(name, safe='')}").status_code == 404


def test_a_draft_reaches_no_file_by_its_path(api, write):
    path = write("annex outside\neq secret : 1 = 42")
    for text in (
        f"annex a\nuse {path}",
        f'annex a\nuse "{path}"',
        f'amendment a\n  amends "{path}"',
        "annex a\nuse outside",
    ):
        answer = api.post("/demo.pipe/draft/check", json={"text": text})
        assert answer.json()["findings"][0]["severity"] == "error"
        assert "secret" not in answer.text


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('{"case": "case.toml"}', (422, ["usage"])),
        ('{"case": {"theta_e": "weather.epw"}}', (422, ["bad-value"])),
        ('{"case": {"segment": "rows.csv"}}', (422, ["bad-value"])),
        ('{"case": {"weather": "a/b"}}', (422, ["unknown-input"])),
        ('{"case": {"eta": 0.5, "eta": 0.6}}', (400, ["usage"])),
        ('{"case": {"eta": NaN}}', (422, ["bad-number"])),
        ('{"case": {"eta": 1e999999}}', (422, ["limit"])),
        ('{"case": {"eta": "\\ud800"}}', (400, ["usage"])),
        ('{"case": {"segment": [1, []]}}', (422, ["bad-case"])),
        ('{"case": {"date": "soon"}}', (422, ["bad-date"])),
        ('{"get": ["nothing"]}', (422, ["unknown-name"])),
        ('{"cases": {}}', (422, ["usage"])),
        ("{", (400, ["usage"])),
        pytest.param("[" * 100_000, (400, ["usage"]), id="deep"),
        pytest.param(" " * (JSON_BYTES + 1), (413, ["limit"]), id="large"),
    ],
)
def test_a_bad_request_gets_its_reason(api, body, expected):
    assert codes(api.post("/demo.pipe/evaluate", content=body, headers=JSON)) == expected


@pytest.mark.parametrize(
    ("name", "index"), [("t.exe", "segment"), ("t.csv", "../segment"), ("t.xlsx", "segment")]
)
def test_a_bad_table_gets_its_reason(api, name, index):
    data = b"PK\x03\x04 cut short" if name == "t.xlsx" else b"id,eta\n1,0.5\n"
    files = {"table": (name, data), "tables": ("rows.csv", b"id,l\n1,2\n")}
    response = api.post("/demo.pipe/batch", files=files, data={"indices": index})
    assert codes(response) in ((422, ["bad-table"]), (422, ["unreadable-file"]))
    assert "annexa-" not in response.text


def test_only_the_assets_are_served(api, address):
    for name in ("..%2Fapp.py", "nl.po", "app.py"):
        assert api.get(f"{address}static/{name}").status_code == 404


def test_a_slow_request_is_stopped_and_holds_up_no_other(formulas, tmp_path):
    steps = "".join(f"eq y{n + 1}[a, b] : 1 = sqrt(y{n} + x)\n" for n in range(300))
    text = "annex slow\nindex a\nindex b\ninput x[a] : 1\ninput y0[b] : 1\n"
    (tmp_path / "slow.annex").write_text(f"{text}{steps}output y300")
    slow = {"case": {"x": [1] * 900, "y0": [1] * 900}, "format": "json"}
    options = "--formulas", str(formulas), "--formulas", str(tmp_path), "--time-limit", "12"
    with (
        served(*options) as address,
        connected(f"{address}api/annexes") as api,
        ThreadPoolExecutor() as threads,
    ):
        assert api.get("/demo.pipe").status_code == 200
        pending = threads.submit(api.post, "/slow/report", json=slow)
        for _ in range(3):
            assert api.post("/demo.pipe/evaluate", json={"case": PIPE_CASE}).status_code == 200
        assert not pending.done()
        assert codes(pending.result()) == (503, ["limit"])
        assert codes(api.post("/absent/report", json={})) == (404, ["unknown-annex"])


def test_a_port_in_use_is_explained(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = run("serve", "--port", taken.getsockname()[1])
    assert outcome.status == 2
    assert "choose another with --port" in outcome.err


def test_a_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "fastapi", None)
    outcome = run("serve")
    assert outcome.status == 2
    assert 'pip install ".[serve]"' in outcome.err
