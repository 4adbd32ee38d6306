import gettext
import itertools
import json
import textwrap
from dataclasses import dataclass

import pytest

import annexa
from annexa.base import language
from annexa.cli.main import main


class NoFallback(gettext.NullTranslations):
    def gettext(self, *asked):
        raise LookupError(f"the catalogues lack {asked}")

    ngettext = pgettext = gettext


language.fallback.add_fallback(NoFallback())


@pytest.fixture(autouse=True)
def _only_shipped_formulas(monkeypatch):
    monkeypatch.delenv("ANNEXA_FORMULAS", raising=False)


@pytest.fixture
def write(tmp_path):
    """Writes an annex to a folder of its own, with a heading unless it has one."""
    numbers = itertools.count()

    def write_annex(text):
        text = textwrap.dedent(text).strip() + "\n"
        path = tmp_path / str(next(numbers)) / "sample.annex"
        path.parent.mkdir()
        path.write_text(text if text.startswith("annex") else f"annex sample\n{text}", "utf-8")
        return path

    return write_annex


@pytest.fixture
def load(write):
    return lambda text, **options: annexa.load(write(text), **options)


@pytest.fixture
def value(load):
    """The value of one formula in a unit."""
    return lambda formula, unit="1": load(f"eq x : {unit} = {formula}").evaluate().value("x")


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    def run_command(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Run(status, *capsys.readouterr())

    return run_command
