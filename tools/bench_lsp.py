"""How long an editor waits for the findings of `heat_recovery` after an edit."""

import itertools

import annexa
from editor_client import Editor
from timing import ANNEXA, best_times, process, report

ONE_EVAL = [*ANNEXA, "eval", "heat_recovery", "--example", "wheel_shallower"]


def main() -> None:
    path = annexa.load("heat_recovery")._path.resolve()
    lines = path.read_text("utf-8").split("\n")
    line = next(at for at, text in enumerate(lines) if text.startswith("eq eta_ser3 "))
    end, numbers = len(lines[line]), itertools.count(10)
    with Editor() as editor:
        editor.open(path)

        def edit() -> None:
            """A text that the server has not seen, with a fault that it must find."""
            found = editor.type(path, line, end, end, f" + {next(numbers)} [m]")
            assert any(finding.code == "unit-mismatch" for finding in found)

        times = best_times({"eval": process(ONE_EVAL), "edit": edit}, rounds=10)
    report("re-check after an edit / one eval", times["edit"], times["eval"], "< 0.2")


if __name__ == "__main__":
    main()
