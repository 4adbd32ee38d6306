"""Installs Annexa from a built wheel, a zip and a git URL, and uses it outside the checkout."""

import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def run(*command: object) -> None:
            subprocess.run(
                [str(word) for word in command], cwd=folder, check=True, stdout=subprocess.DEVNULL
            )

        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", folder, ROOT)
        archive = folder / "annexa.zip"
        run("git", "-C", ROOT, "archive", "--prefix=unpacked/", "-o", archive, "HEAD")
        shutil.unpack_archive(archive, folder)
        venv.create(folder / "env", with_pip=True)
        scripts = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
        for source in (*folder.glob("annexa-*.whl"), folder / "unpacked", f"git+{ROOT.as_uri()}"):
            run(scripts / "python", "-m", "pip", "install", source)
            run(scripts / "annexa", "eval", "earth_air.dwelling", "--example", "turbulent")
            run(scripts / "annexa", "check")
            run(scripts / "annexa", "test")
            run(scripts / "annexa", "cases", "earth_air.dwelling", "-o", "suite")
            run(scripts / "python", "-m", "pip", "uninstall", "-y", "annexa")
        run(scripts / "python", "-m", "pip", "install", f"{folder / 'unpacked'}[import]")
        run(scripts / "annexa", "import", ROOT / "examples/import/tank.en.md", "-o", "tank.annex")
    print("the wheel, the zip and the git URL all install and run")


if __name__ == "__main__":
    main()
