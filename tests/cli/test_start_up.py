"""What a command loads, and Ctrl-C while it does."""

import subprocess
import sys
from pathlib import Path

import pytest

CASE = Path(__file__).resolve().parents[2] / "examples" / "fire_under_inversion.toml"
PROGRAM = "from plumewave._cli import main; status = main(); print(*sys.modules); sys.exit(status)"
INTERRUPTS = {
    "plainly": "interrupt()",
    "as another error": "try: interrupt()\n        except BaseException: 1 / 0",
}


def program(folder, *arguments, before=""):
    script = f"import sys\nsys.modules['dask'] = None\n{before}\n{PROGRAM}"
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(
    ("arguments", "needless"),
    [
        (["--help"], {"numpy"}),
        (["info"], {"plumewave._readers", "plumewave._solving"}),
        (["run", CASE], {"scipy.optimize", "matplotlib", "gsw"}),
    ],
)
def test_a_command_loads_only_what_it_needs(tmp_path, arguments, needless):
    done = program(tmp_path, *arguments)
    assert (done.returncode, done.stderr) == (0, "")
    assert not needless & set(done.stdout.splitlines()[-1].split())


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
    done = program(tmp_path, "run", CASE, before=before)
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")
    assert not list(tmp_path.iterdir())
