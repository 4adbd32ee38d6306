"""Amendments to passages, figures, sections and labels. The expected texts are worked out by hand."""

import random
from pathlib import Path

import pytest

import annexa
from annexa.base.diagnostics import Source
from annexa.model.records import Figure, Passage, Section, Text
from annexa.syntax.layout import formatted

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="40"><circle r="{}"/></svg>'
BASE = '''\
annex levy
section "§ 1"
  nl "Begrippen"
  fr "Définitions"
text nl "Een."
text fr "Un."
input kind : one of house, shop, "A+"
  label house nl "woning"
  label house fr "logement"
  label shop nl "winkel"
text nl """
  Twee: `kind`.
  """
figure "plan.svg"
  ref "Figuur 1"
  nl "Plan"
section "§ 2"
section "§ 2.1"
eq rate : 1 = 2
  fr "Taux"
use shared with n = "10"
output rate, due
'''
SHARED = 'module shared\n  takes n\nsection "§ {n}"\ntext nl "Drie in {n}."\neq due : 1 = 3\n'


@pytest.fixture(autouse=True)
def law(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ANNEXA_FORMULAS", "law")
    files = {"law/levy.annex": BASE, "law/shared.annex": SHARED}
    files |= {"law/plan.svg": SVG.format(1), "draft/plan.svg": SVG.format(2)}
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, "utf-8")


def amended(changes):
    path = Path("draft/plan.annex")
    path.write_text(f"amendment levy.plan\n  amends levy\n  draft\n{changes}\n", "utf-8")
    return annexa.load(path)


def outline(annex):
    def said(part):
        if isinstance(part, Passage):
            return "/".join(filter(None, [part.text.nl, part.text.fr]))[:8]
        return part if isinstance(part, str) else part.ref

    return " | ".join(map(said, annex._program.model.body))


AS_IT_WAS = (
    "§ 1 | Een./Un. | kind | Twee: `k | Figuur 1 | § 2 | § 2.1 | rate | § 10 | Drie in  | due"
)


@pytest.mark.parametrize(
    ("changes", "old", "new"),
    [
        ('section "§ 1"\nreplace text 1 nl "A"\nreplace text 1 fr "B"', "Een./Un.", "A/B"),
        ('section "§ 1"\nrepeal text 1\nreplace text 2 nl "A"', "Een./Un. | kind | Twee: `k", "kind | A"),
        ('section "§ 1"\nrepeal text 1 fr', "Een./Un.", "Een."),
        ('section "§ 1"\nreplace text 2 nl "A"\nadd text 2 fr "B"', "Twee: `k", "A/B"),
        ('section "§ 1"\nadd text nl "A"\n  before kind\nadd text fr "B"', "kind", "A/B | kind"),
        ('section "§ 1"\nadd text fr "B"\n  after text 2', "Figuur 1", "B | Figuur 1"),
        ('section "§ 10"\nreplace text nl "A"', "Drie in ", "A"),
        ('add eq x : 1 = 1\n  before figure "Figuur 1"', "Figuur 1", "x | Figuur 1"),
        ("replace eq due : 1 = 3\n  before rate", "rate | § 10 | Drie in  | due", "due | rate | § 10 | Drie in "),
        ('add section "§ 9"\nadd eq x : 1 = 1', "§ 10", "§ 9 | x | § 10"),
        ('add section "§ 2bis"', "§ 10", "§ 2bis | § 10"),
        ('add section "§ 1.1"', "§ 2 ", "§ 1.1 | § 2 "),
        ('add section "Slot"\n  after section "§ 2"', "§ 10", "Slot | § 10"),
        ('repeal section "§ 2"', "§ 2 | § 2.1 | rate | ", ""),
        ('repeal figure "Figuur 1"\nadd figure\n  ref "Figuur 2"', "Figuur 1", "Figuur 2"),
    ],
)  # fmt: skip
def test_each_change_lands_at_its_place(changes, old, new):
    assert outline(amended(changes)) == AS_IT_WAS.replace(old, new)
    tidy = formatted(Source("", changes))
    assert tidy == f"{changes}\n"


def test_a_later_amendment_counts_the_passages_of_the_earlier_one():
    amended(
        'section "§ 1"\nadd text nl "Nul."\n  auxiliary\nadd text fr "Zéro."\n  before text 1\n'
        'replace text 1 nl "A"'
    )
    later = Path("draft/later.annex")
    changes = 'section "§ 1"\nrepeal text 1 nl\nreplace text 2 fr "B"'
    later.write_text(f"amendment levy.later\n amends levy.plan\n draft\n{changes}", "utf-8")
    _, first, second, *_ = annexa.load(later)._program.model.body
    assert (first.text, first.is_auxiliary) == (Text(fr="Zéro."), True)
    assert (second.text, second.is_auxiliary) == (Text(nl="A", fr="B"), False)


def test_labels_are_changed_one_by_one_and_outlive_a_replacement():
    annex = amended(
        'replace label kind house nl "huis"\nadd label kind "A+" fr "top"\nadd label kind nl "soort"\n'
        'repeal label kind shop\nreplace input kind : one of house, shop, "A+", barn'
    )
    assert dict(annex._program.model.quantities["kind"].labels) == {
        "": Text(nl="soort"),
        "house": Text(nl="huis", fr="logement"),
        "A+": Text(fr="top"),
    }
    assert "woning" not in amended("replace input kind : one of shop, barn").consolidated()


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ('section "§ 1"\nreplace text 1 nl "A"', "text 1 of § 1 changes, but not in French"),
        ('replace section "§ 1"\n  fr "A"', "the title of § 1 changes, but not in Dutch"),
        ('replace label kind house nl "A"', "`house` in `kind` changes, but not in French"),
        ('replace eq rate : 1 = 3\n  nl "A"', "`rate` loses its description in French"),
        ('section "§ 1"\n  nl "A"', "`§ 1` keeps its title"),
        ('section "§2.1"\nadd text "A"', "this adds a section `§2.1` beside `§ 2.1`"),
    ],
)
def test_what_is_left_behind_is_warned_of(run, changes, said):
    amended(changes)
    assert said in run("check", "draft/plan.annex").out
    assert said in run("consolidate", "draft/plan.annex").err


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ('section "§ 1"\nrepeal text 3', "no text 3 in `§ 1`.*:5:.*text 1 “Een.”, text 2"),
        ('section "§ 1"\nreplace text nl "A"', "does not say which text"),
        ('replace text 1 nl "A"', "no text 1 before the first section.*name its section"),
        ('section "§ 1"\nreplace text 2 fr "A"', "has no `fr`.*`add text 2`"),
        ('section "§ 1"\nadd text 2 nl "A"', "already.*`before text 2`"),
        ('text nl "A"', "whether it adds or replaces"),
        ('add section "§ 1"', "there already"),
        ('repeal section "§ 3"', "no section `§ 3`"),
        ('repeal figure "Figuur 2"', "no figure `Figuur 2`.*`Figuur 1`"),
        ('add figure\n  ref "Figuur 1"', "there already"),
        ("add eq x : 1 = 1\n  after rte", "no `rte` to put this after.*:5:9.*`rate`"),
        ('section "§ 1"\nreplace text 2 nl "A"\n  after kind', "place of what an amendment adds"),
        ('replace label kind shop fr "A"', "not there to replace.*`nl`"),
        ('add label kind shop nl "A"', "there already"),
        ('add label kind barn nl "A"', "no choice `barn`"),
        ("repeal label knd", "no `knd` to label"),
        ("repeal text", "give its number"),
        ("repeal text two", "written like this: repeal text 2"),
    ],
)
def test_a_faulty_change_is_refused_at_its_place(changes, said):
    with pytest.raises(annexa.AnnexaError, match=f"(?s){said}") as caught:
        amended(changes)
    assert [d.labels[0].span.source.path for d in caught.value.diagnostics] == [
        str(Path("draft/plan.annex"))
    ]


@pytest.mark.parametrize("line", ["repeal text 1", 'add label x nl "a"', 'text 2 nl "a"'])
def test_a_whole_text_has_no_verbs_and_no_wrong_numbers(load, line):
    with pytest.raises(annexa.AnnexaError, match=r"belongs in an amendment|this is text 1"):
        load(f"eq x : 1 = 1\n{line}")


def test_the_figures_go_along_and_take_the_place_of_no_other_file(run):
    amended('add figure "plan.svg"\n  ref "Figuur 2"')
    Path("out").mkdir()
    assert run("consolidate", "draft/plan.annex", "-o", "out/whole.annex").status == 0
    assert [Path(f"out/{name}.svg").read_text() for name in ("plan", "plan-2")] == [
        SVG.format(1),
        SVG.format(2),
    ]
    refused = run("consolidate", "draft/plan.annex", "-o", "draft/whole.annex")
    assert "plan.svg already exists" in refused.err
    assert not Path("draft/whole.annex").exists()


def random_changes(chance):
    def prose():
        lines = ["a # b", 'c "d"', "- e", "  - f", "", "eq g : 1 = 2", "`rate` \\ {h}"]
        return '"""\nz\n' + "\n".join(chance.choices(lines, k=3)) + '\n"""'

    def added(n):
        place = chance.choice(["", "\n  after kind", "\n  before rate", "\n  auxiliary"])
        return chance.choice(
            [
                f"add text {chance.choice(['', 'nl', 'fr'])} {prose()}{place}\nadd unit u{n}",
                f'add eq x{n} : bool = true\n  label false nl "niet {n}"{place}',
                f'add figure "plan.svg"\n  ref "Figuur {n + 2}"{place}',
                f'add section "§ {chance.randint(1, 11)}.{n + 2}"\n  nl "Titel {n}"',
            ]
        )

    once = [
        f'section "§ 1"\nreplace text 2 nl {prose()}',
        'section "§ 1"\nrepeal text 1 nl',
        'repeal section "§ 10"',
        'replace section "§ 2.1"\n  fr "Titre"\n  auxiliary',
        'replace figure "plan.svg"\n  ref "Figuur 1"',
        'add label kind "A+" en "best"',
        "repeal label kind house fr",
    ]
    changes = [*map(added, range(6)), *chance.sample(once, 4)]
    return "\n".join(chance.sample(changes, len(changes)))


@pytest.mark.parametrize("seed", range(25))
def test_the_consolidated_text_is_the_amended_one(run, seed):
    def content(model):
        body = [
            (p.ref, p.caption, p.digest, p.is_auxiliary) if isinstance(p, Figure) else p
            for p in model.body
        ]
        return body, model.quantities, model.outputs

    annex = amended(random_changes(random.Random(seed)))
    Path("out").mkdir()
    run("consolidate", "draft/plan.annex", "-o", "out/whole.annex")
    whole = annexa.load("out/whole.annex")
    assert content(whole._program.model) == content(annex._program.model)
    assert Section("§ 1", Text(nl="Begrippen", fr="Définitions")) in whole._program.model.body
    tidy = formatted(Source("", Path("draft/plan.annex").read_text("utf-8")))
    assert formatted(Source("", tidy)) == tidy
