"""The example of a Windows program, from a copy. Wine is pointed at the emulated port alone."""

import shutil
import subprocess
from pathlib import Path

from harness import ROOT, orbemu


def test_parallel_runs_each_reach_their_own_module():
    shutil.copytree(ROOT / "docs/examples/wine", ".", dirs_exist_ok=True)
    subprocess.run(["make", "-s"], check=True)
    scenario = Path("greeter.scn").read_text()
    for name in "One", "Two", "Three":
        Path(f"{name}.scn").write_text(scenario.replace("Hello", name))
    result = orbemu("test", "--strict", "-j4", *Path().glob("*.scn"))
    assert result.returncode == 0 and "4 passed" in result.stdout, result.stdout

    Path("wrong.scn").write_text(scenario.replace("LK202-25", "LK202-25 --set baud=9600"))
    assert "baud-mismatch" in orbemu("test", "wrong.scn").stdout
