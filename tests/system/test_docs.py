"""The docs are run and checked, so that they cannot fall behind."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from harness import BUILD, ROOT, orbemu

DOCS = ROOT / "docs"


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.S | re.M)


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_the_tutorial_does_what_it_says():
    for folder in "scenarios/menu", "scenarios/thermostat":
        shutil.copytree(ROOT / folder, folder)
    steps = blocks(DOCS / "tutorial.md")
    assert [kind for kind, _ in steps].count("text") == 7
    for kind, text in steps:
        if kind == "sh":
            shown = subprocess.run(
                ["sh", "-c", text + "pwd"], capture_output=True, text=True
            ).stdout
            os.chdir(shown.splitlines()[-1])
        else:
            assert [
                line for line in text.splitlines() if line not in shown.splitlines()
            ] == [], shown


def test_the_readme_quotes_a_real_scenario_and_a_real_warning():
    film, warning, day = [text for kind, text in blocks(ROOT / "README.md") if kind == "text"]
    assert day == (ROOT / "scenarios/day/day.scn").read_text()
    assert film == (ROOT / "scenarios/thermostat/film.scn").read_text()
    real = orbemu("replay", "--model", "VK202-25", "-", input=b"\xfeX\xfeV\xfeK").stderr.decode()
    assert warning.split() == real.split()


def test_the_eeprom_example_loads():
    Path("memory.json").write_text(dict(blocks(DOCS / "eeprom.md"))["json"])
    result = orbemu("replay", "--model", "VK202-25", "--eeprom", "memory.json", "-", input="")
    assert result.stdout.split() == ["Thermostat", "2.1", "21ﾟC"]


def test_the_command_table_is_current():
    assert (
        output_of(BUILD / "tests" / "command-table") == (DOCS / "commands.md").read_text()
    ), "run make docs"


def test_the_lists_of_steps_are_current():
    for path in DOCS / "steps.md", DOCS / "orbemu.1", ROOT / "emu/package/completion.bash":
        assert "screenshot" in path.read_text()
        assert output_of(BUILD / "tests" / "step-table", path) == path.read_text(), "run make docs"


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else [""]
            assert anchor in [
                re.sub("[',]", "", it.lower()).replace(" ", "-") for it in headings
            ], anchor


def test_every_warning_is_documented_and_has_a_scenario():
    codes = re.findall(r'\] = "(.*)"', (ROOT / "emu/device/diagnosis/warnings.c").read_text())
    shown = [
        path.stem
        for kind in ("warnings", "hints")
        for path in (ROOT / "scenarios" / kind).glob("*.scn")
    ]
    with_real_hosts = ["i2c-unpaced", "output-flushed"]  # in test_hints.py
    assert sorted(codes) == sorted(shown + with_real_hosts)
    table = (DOCS / "troubleshooting.md").read_text().partition("## The warnings")[2]
    assert [code for code in codes if f"`{code}`" not in table] == []


def test_the_man_page_is_clean_and_has_every_option():
    page = subprocess.run(
        ["groff", "-man", "-ww", "-Tascii", "-P-cbou", DOCS / "orbemu.1"],
        capture_output=True,
        text=True,
    )
    assert page.stderr == ""
    for command in "run", "attach", "test", "replay", "decode", "models":
        for option in re.findall(r"^  (?:-., )?(--\S+)", orbemu(command, "--help").stdout, re.M):
            assert option in page.stdout


def test_includes_run_as_the_architecture_says():
    rows = re.findall(
        r"^\| `([a-z_/]+)` \|.*\|(.*)\|$", (DOCS / "architecture.md").read_text(), re.M
    )
    allowed = {
        Path(folder).name: {Path(folder).name, "base", *re.findall("`(.*?)`", others)}
        for folder, others in rows
    }
    groups = [ROOT / "emu" / name for name in ("core", "tester", "in_host")]
    folders = [folder for group in (ROOT / "emu", *groups) for folder in group.iterdir()]
    folders += [ROOT / "protocol", ROOT / "fonts", ROOT / "render"]
    assert {ROOT / folder for folder, _ in rows} == set(folders) - set(groups)
    for index, (folder, _) in enumerate(rows):
        may_use = allowed[Path(folder).name]
        assert may_use <= set(list(allowed)[: index + 1])
        for source in (ROOT / folder).rglob("*.[ch]"):
            included = r'#include "(?:emu/(?:core/|tester/|in_host/)?)?(\w+)/.*\.h"'
            assert set(re.findall(included, source.read_text())) <= may_use, source


def test_no_code_but_the_table_names_a_model():
    names = [line.split()[0] for line in orbemu("models").stdout.splitlines()]
    names = [name for name in names if re.search(r"\d", name)]
    assert "VK202-25" in names
    for source in (ROOT / "emu").rglob("*.[ch]"):
        named = re.findall(r'"([\w-]+)"', source.read_text())
        assert source.name in ("model_choice.c", "orbemu.h") or not set(named) & set(names), source


def test_the_hardware_words_no_warning():
    for source in (ROOT / "emu/device").glob("*.c"):
        assert "warning" not in source.read_text(), source
