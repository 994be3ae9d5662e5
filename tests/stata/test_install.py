import platform
import sys
from importlib import metadata

import pytest

from finestrat import __version__
from finestrat_bridge import cli
from finestrat_bridge.install import r, stata_hazards
from finestrat_bridge.install import stata as installer
from tests.stata.session import ADO, real_shell


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "Zoë's home"))
    monkeypatch.delenv("FINESTRAT_PYTHON", raising=False)
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(r, "findings", list)
    return tmp_path / "Zoë's home"


@pytest.fixture
def personal(home):
    assert cli.main(["setup", "stata"]) == 0
    return home / "ado" / "personal"


def doctor(capsys):
    capsys.readouterr()
    return cli.main(["doctor"]), capsys.readouterr().out


def test_the_installed_commands_find_the_recorded_python(stata, personal, capsys):
    stata.adopath, stata.environment, stata.shell = [personal], {}, real_shell
    assert "Number of obs = 960" in stata.run("fsexample trial\nfsate savings, assignment(offered)")
    status, printed = doctor(capsys)
    assert (status, "FAULT" in printed, str(personal) in printed) == (0, False, True)


def test_an_upgrade_removes_only_our_old_files(personal, capsys):
    (personal / "fsgone.ado").write_text("*! finestrat 0.0.1: fsgone, generated")
    (personal / "fsum.ado").write_text("*! someone else's")
    (personal / "fsate.ado").write_text("*! my own")
    assert cli.main(["setup", "stata"]) == 2
    assert "fsate.ado, which finestrat did not install" in capsys.readouterr().err
    assert (personal / "fsate.ado").read_text() == "*! my own"
    assert cli.main(["setup", "stata", "--replace"]) == 0
    assert ((personal / "fsgone.ado").exists(), (personal / "fsum.ado").exists()) == (False, True)
    assert doctor(capsys)[0] == 0


def test_a_mac_uses_the_personal_folder_that_exists(home, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    older = home / "Library/Application Support/Stata/ado"
    (older / "plus").mkdir(parents=True)
    assert installer._default_folder() == home / "Documents/Stata/ado/personal"
    (older / "personal").mkdir()
    assert installer._default_folder() == older / "personal"


def test_windows_uses_the_folder_beside_plus(home, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "platform", "win32")
    newer, older = home / "ado", tmp_path / "C" / "ado"
    monkeypatch.setattr(installer, "ado_homes", lambda: [newer, older])
    assert installer._default_folder() == newer / "personal"
    (older / "plus").mkdir(parents=True)
    assert installer._default_folder() == older / "personal"
    (older / "personal").mkdir()
    (newer / "plus").mkdir(parents=True)
    assert installer._default_folder() == newer / "personal"


@pytest.mark.parametrize("arguments", [["sas"], ["stata", "--dir", __file__]])
def test_setup_refuses_clearly(home, capsys, arguments):
    assert cli.main(["setup", *arguments]) == 2
    assert capsys.readouterr().err.startswith("finestrat: ")


def test_no_stata_is_no_fault(home, capsys):
    status, printed = doctor(capsys)
    assert (status, "not installed" in printed) == (0, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "finding"),
    [
        ("fsate.ado", __version__, "0.0.1", f"version 0.0.1, not {__version__}"),
        ("_finestrat_run.ado", "preserve", "", "missing or changed: _finestrat_run.ado"),
        (installer.RECORD, sys.executable, "/no/such/python", "does not start"),
        (installer.RECORD, sys.executable, "/bin/false", "cannot run finestrat"),
    ],
)
def test_doctor_names_the_fault_and_its_remedy_works(personal, capsys, name, old, new, finding):
    (personal / name).write_text((personal / name).read_text().replace(old, new))
    status, printed = doctor(capsys)
    assert (status, finding in printed, "Run: finestrat setup stata" in printed) == (1, True, True)
    assert (cli.main(["setup", "stata"]), doctor(capsys)[0]) == (0, 0)


def test_doctor_after_net_install(home, capsys, monkeypatch, tmp_path):
    for path in (*ADO.glob("*.ado"), *ADO.glob("*.sthlp")):
        (home / "ado/plus" / path.name[0]).mkdir(parents=True, exist_ok=True)
        (home / "ado/plus" / path.name[0] / path.name).write_bytes(path.read_bytes())
    assert "No Python is recorded" in doctor(capsys)[1]
    older = tmp_path / "python"
    older.write_text("#!/bin/sh\necho finestrat 0.0.1\n")
    older.chmod(0o755)
    monkeypatch.setenv("FINESTRAT_PYTHON", str(older))
    assert f"has finestrat 0.0.1, not {__version__}" in doctor(capsys)[1]


def test_doctor_checks_the_libraries(home, capsys, monkeypatch):
    monkeypatch.setattr(metadata, "requires", lambda _: ["numpy>=999.1", "no-such-library>=1", "pandas>=1.0"])
    status, printed = doctor(capsys)
    assert (status, printed.count("FAULT")) == (1, 2)
    assert 'pip install "numpy>=999.1"' in printed


def test_doctor_spots_the_stores_python_behind_an_environment(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(
        stata_hazards, "_registered_pythons", lambda: [r"C:\Program Files\WindowsApps\Python"]
    )
    python = str(tmp_path / "Scripts" / "python.exe")
    ((ok, advice),) = stata_hazards.findings(python)
    assert (ok, "python set exec" in advice) == (True, True)
    (tmp_path / "pyvenv.cfg").write_text(r"home = C:\Users\a\AppData\Local\Microsoft\WindowsApps\Python")
    monkeypatch.setattr(stata_hazards, "_registered_pythons", lambda: [r"C:\Python312"])
    (ok, fault), (_, advice) = stata_hazards.findings(python)
    assert (ok, "Microsoft Store" in fault, r"C:\Python312" in advice) == (False, True, True)


INTEL, ARM = (bytes.fromhex(f"cffaedfe{processor}") for processor in ("07000001", "0c000001"))
BOTH = bytes.fromhex(f"cafebabe00000002 01000007{'00' * 16} 0100000c{'00' * 16}")


@pytest.mark.parametrize(
    ("stata", "python", "faults"), [(INTEL, BOTH, 1), (INTEL, ARM, 0), (BOTH, BOTH, 0), (b"", BOTH, 0)]
)
def test_doctor_spots_an_intel_stata_on_an_arm_mac(personal, tmp_path, monkeypatch, stata, python, faults):
    program = tmp_path / "Stata" / "StataSE.app" / "Contents" / "MacOS" / "StataSE"
    program.parent.mkdir(parents=True)
    program.write_bytes(stata)
    (tmp_path / "python").write_bytes(python)
    monkeypatch.setenv("FINESTRAT_PYTHON", str(tmp_path / "python"))
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(platform, "machine", lambda: "arm64")
    monkeypatch.setattr(stata_hazards, "_APPLICATIONS", tmp_path)
    assert sum("built for Intel" in text for _, text in installer.findings(str(personal))) == faults
