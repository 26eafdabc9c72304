"""make install and make deb, used from elsewhere by an ordinary user once the source has gone."""

import os
import shlex
import shutil
import subprocess
import tempfile
import termios
from pathlib import Path

import pytest

from harness import PATIENCE, ROOT

NOBODY = 65534
SCENARIO = f"""model VK202-25 --as /dev/ttyORB0
spawn sh -c "printf '\\\\376X\\\\376TTop left\\\\n  gjpqy bottom right' > /dev/ttyORB0"
expect image text.png within {PATIENCE}s
"""


def shell(command, **options):
    result = subprocess.run(command, shell=True, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def site():
    """`pre fix` is an installation, `unpacked` the package's contents, `bare` one without SDL."""
    clean = {
        name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "MFLAGS"))
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        shutil.copytree(ROOT, folder / "source", ignore=shutil.ignore_patterns(".git", "build"))
        shell(
            f"""set -e
            make -j{os.cpu_count()} CFLAGS=-O0 SDL_LINKS= install PREFIX={folder}/bare > ../bare.log
            make -j{os.cpu_count()} CFLAGS=-O0 install PREFIX='{folder}/pre fix'
            make install DESTDIR={folder}/staged && make uninstall DESTDIR={folder}/staged
            make deb && mv build/orbemu_*.deb ../orbemu.deb
            dpkg-deb -x ../orbemu.deb ../unpacked""",
            cwd=folder / "source",
            env=clean,
        )
        shutil.rmtree(folder / "source")
        yield folder


def as_a_user(site, prefix, command):
    with tempfile.TemporaryDirectory() as home:
        os.chmod(home, 0o777)
        Path(home, "a.scn").write_text(SCENARIO)
        shutil.copy(ROOT / "scenarios/models/vk202-25/text.png", home)
        environment = {
            "PATH": f"{site}/{prefix}/bin:/usr/bin:/bin",
            "HOME": home,
            "DISPLAY": os.environ.get("DISPLAY", ""),
        }
        user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.getuid() == 0 else {}
        return shell(command, cwd=home, env=environment, timeout=PATIENCE, **user)


@pytest.mark.parametrize("prefix", ["pre fix", "unpacked/usr"])
def test_it_opens_its_window_and_passes_a_golden_test_through_as(site, display, prefix):
    assert as_a_user(site, prefix, "orbemu test a.scn").endswith("1 passed, 0 failed\n")
    assert as_a_user(
        site, prefix, "orbemu run --view window -- xdotool search --sync --name LK404-25"
    )


def test_without_sdl_all_but_the_window_is_made(site):
    assert "all was built but the window" in (site / "bare.log").read_text()
    assert "1 passed" in as_a_user(site, "bare", "orbemu test a.scn")
    assert "--view terminal" in as_a_user(site, "bare", "! orbemu run --view window 2>&1")


def test_a_read_only_file_is_reported_and_the_old_file_kept(site):
    output = as_a_user(
        site,
        "bare",
        r"""mkdir d; orbemu replay --eeprom d/e.json /dev/null; chmod 555 d d/e.json
        printf '\376\221\1' | orbemu replay --eeprom d/e.json - 2>&1; echo "status $?"
        grep contrast d/e.json; chmod 755 d""",
    )
    for part in "Permission denied", "status 2", '"contrast": 128':
        assert part in output


def test_the_port_keeps_its_name_after_a_host_has_left_it_exclusive(site):
    """Root may open an exclusive terminal, so only an ordinary user meets this."""
    host = f"import fcntl, os; fcntl.ioctl(os.open('/dev/ttyORB0', 2), {termios.TIOCEXCL}, 0)"
    script = f"""python3 -c "{host}"; orbemu ctl $ORBEMU_CONTROL expect host off
        until stty -F /dev/ttyORB0 speed; do :; done 2>/dev/null"""
    assert (
        as_a_user(site, "bare", f"orbemu run --as /dev/ttyORB0 -- sh -c {shlex.quote(script)}")
        == "19200\n"
    )


def test_an_ordinary_user_has_discovery_and_is_told_of_a_missing_permission(site):
    listing = "orbemu run --as /dev/ttyUSB77 -- python3 -m serial.tools.list_ports -v"
    assert "VID:PID=0403:6001" in as_a_user(site, "bare", listing)
    _, near = os.openpty()
    os.chmod(os.ttyname(near), 0o060)
    refusal = as_a_user(site, "bare", f"! orbemu run --serial {os.ttyname(near)} 2>&1")
    assert "sudo usermod -aG" in refusal


def test_uninstall_leaves_no_file(site):
    assert [path for path in (site / "staged").rglob("*") if not path.is_dir()] == []


def test_the_package_names_its_dependencies(site):
    depends = shell(f"dpkg-deb -f {site}/orbemu.deb Depends")
    for name in "libc6", "libpng", "libjansson", "libsdl2-2", "libsdl2-ttf", "fonts-dejavu-core":
        assert name in depends
    assert (site / "unpacked/usr/share/man/man1/orbemu.1.gz").exists()


@pytest.mark.parametrize("compiler", ["cc -std=c99", "c++ -x c++", "cc -static"])
def test_the_library_is_found_by_pkg_config(site, compiler):
    flags = shell(
        f"PKG_CONFIG_PATH={site}/bare/lib/pkgconfig pkg-config --cflags --libs orbemu"
    ).strip()
    shell(
        f"{compiler} -Wall -Wextra -Werror {ROOT}/docs/examples/firmware_test.c {flags} -o example"
    )
    assert shell(f"LD_LIBRARY_PATH={site}/bare/lib ./example").count("ok:") == 3


def test_the_library_needs_only_libc_and_exports_only_its_own_names(site):
    assert shell(f"objdump -p {site}/bare/lib/liborbemu.so | grep NEEDED").split() == [
        "NEEDED",
        "libc.so.6",
    ]
    names = shell(
        f"cd {site}/bare/lib; nm -Dj --defined-only liborbemu.so; nm -gj --defined-only liborbemu.a"
    ).split()
    assert "orbemu_new" in names and all(
        name.startswith(("orbemu_", "liborbemu")) for name in names
    )


@pytest.mark.parametrize(
    "line, expected",
    [
        ("orbemu re", "replay"),
        ("orbemu run --rf", "--rfc2217"),
        ("orbemu run --model VK204", "VK204-25"),
        ("orbemu ctl s screens", "screenshot"),
    ],
)
def test_completion(site, line, expected):
    script = (
        f". {site}/bare/share/bash-completion/completions/orbemu; COMP_WORDS=({line}); "
        f"COMP_CWORD={len(line.split()) - 1}; "
        f"_orbemu orbemu {line.split()[-1]} {line.split()[-2]}; echo $COMPREPLY"
    )
    assert (
        subprocess.run(["bash", "-c", script], capture_output=True, text=True).stdout.strip()
        == expected
    )


def test_the_package_has_its_manual_and_only_the_faults_that_need_an_owner(site):
    doc = site / "unpacked/usr/share/doc/orbemu"
    assert "No licence has been set" in (doc / "copyright").read_text()
    assert (doc / "docs/tutorial.md").exists() and (doc / "examples/hello.py").exists()
    assert "0 failed" in as_a_user(site, "unpacked/usr", f"orbemu test {doc}/scenarios/thermostat")
    found = shell(f"lintian --fail-on none {site}/orbemu.deb").splitlines()
    assert [line for line in found if line.startswith("E:") and "Maintainer" not in line] == []


def test_pytest_finds_the_installed_plugin(site):
    usr = site / "unpacked/usr"
    command = f"python3 -B -m pytest -p no:cacheprovider {usr}/share/doc/orbemu/docs/examples"
    packages = f"PYTHONPATH={usr}/lib/python3/dist-packages"
    assert "1 passed" in as_a_user(site, "unpacked/usr", f"{packages} {command}")
