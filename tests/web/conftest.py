import os
import shutil
from pathlib import Path

import pytest

from bench_serve import connected, served
from support import PIPE

MARKUP = "<img src=x onerror=alert(1)>"
ANNEXES = {
    "pipe": PIPE,
    "markup": f'''annex demo.markup
  title "{MARKUP}"
index part
input x[part] : m
  en "{MARKUP}"
eq y[part] : m = 2 * x
  en "{MARKUP}"
  ref "{MARKUP}"
  symbol "{MARKUP}"
output y
''',
    "long": f"""annex demo.long
index hour = {", ".join(f"h{n}" for n in range(1000))}
input x[hour] : m
eq y[hour] : m = 2 * x
eq total : m = sum(y over hour)
output y, total
""",
    "bins": """annex demo.bins
choices grade = "A+", "1.500"
index j = -2 to 1
input label : grade
input h[j] : h
eq weighted[j] : h = j * h * number(label)
output weighted
""",
    "dated_old": "annex demo.dated\n  valid from 2010-01-01 until 2019-12-31\n"
    "input x : mm\neq y : mm = 2 * x\noutput y\n",
    "dated_new": "annex demo.dated\n  valid from 2020-01-01\n"
    "input x : m\neq y : m = 3 * x\noutput y\n",
}


@pytest.fixture(scope="session")
def formulas(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formulas")
    for name, text in ANNEXES.items():
        (folder / f"{name}.annex").write_text(text, "utf-8")
    for name in ("house", "dpe"):
        shutil.copytree(Path(__file__).parents[2] / "examples" / name, folder / name)
    return folder


@pytest.fixture(scope="session")
def address(formulas):
    with served("--formulas", str(formulas)) as address:
        yield address


@pytest.fixture(scope="session")
def api(address):
    with connected(f"{address}api/annexes") as client:
        yield client


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import Error, sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(executable_path=path)
        except Error as error:
            reason = f"no Chromium starts (`playwright install chromium`): {error.message[:200]}"
            (pytest.fail if os.environ.get("ANNEXA_REQUIRE_TOOLS") else pytest.skip)(reason)
        yield launched
        launched.close()


@pytest.fixture
def page(browser, address):
    """Fails on a script error, a breach of the page's policy, or a request to another place."""
    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)
    context = browser.new_context(base_url=address, locale="en-GB")
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
    page.on("request", lambda sent: address[:-1] in sent.url or faults.append(sent.url))
    yield page
    context.close()
    assert not faults
