"""What a command loads, and Ctrl-C while it does."""

import subprocess
import sys
from pathlib import Path

import pytest

import plumewave as pw

CASE = Path(__file__).resolve().parents[2] / "examples" / "fire_under_inversion.toml"
PROGRAM = "from plumewave._cli import main; status = main(); print(*sys.modules); sys.exit(status)"
INTERRUPTS = {
    "plainly": "interrupt()",
    "as another error": "try: interrupt()\n        except BaseException: pass\n        1 / 0",
    "in a destructor": "type('Doomed', (), {'__del__': interrupt})()",
}


def program(folder, *arguments, before="", code=PROGRAM):
    script = f"import sys\nsys.modules['dask'] = None\n{before}\n{code}"
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(
    ("arguments", "needless"),
    [(["--help"], {"numpy"}), (["run", CASE], {"pint", "scipy", "matplotlib", "gsw"})],
)
def test_a_command_loads_only_what_it_needs(tmp_path, arguments, needless):
    done = program(tmp_path, *arguments)
    assert (done.returncode, done.stderr) == (0, "")
    assert not needless & set(done.stdout.splitlines()[-1].split())


@pytest.mark.parametrize(("case", "status"), [(CASE, 0), ("absent.toml", 1)])
def test_the_quick_exit_loses_nothing(tmp_path, case, status):
    code = "from plumewave._cli import command; sys.exit(command())"
    plain, quick = (program(tmp_path, "run", case, code=each) for each in (PROGRAM, code))
    assert quick.returncode == plain.returncode == status
    assert quick.stderr == plain.stderr
    assert len(quick.stdout.splitlines()) == len(plain.stdout.splitlines()) - 1
    if status == 0:
        assert pw.load(tmp_path / "fire_under_inversion.nc").sizes["time"] == 481


@pytest.mark.parametrize("how", INTERRUPTS)
def test_ctrl_c_during_an_import_is_one_line(tmp_path, how):
    before = f"""import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupt(*_):
    signal.raise_signal(signal.SIGINT)
def on_event(event, details):
    if event == 'import' and details[0] == 'numpy':
        {INTERRUPTS[how]}
sys.addaudithook(on_event)"""
    if how == "in a destructor":
        before += "\non_event.__cantrace__ = True"
    done = program(tmp_path, "run", CASE, before=before)
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")
    assert not list(tmp_path.iterdir())
