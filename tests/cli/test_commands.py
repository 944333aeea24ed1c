import os
import signal
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import plumewave as pw
from plumewave import _core
from plumewave._cli import case, main

SMALL = """
[source]
heat_release = { file = "fire.csv" }
[ambient]
buoyancy_frequency = 0.02
[run]
cells = 40
times = 5
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.toml").write_text(SMALL)
    (tmp_path / "fire.csv").write_text("Time (s),HRR (kW)\n0,100\n300,200\n")
    return tmp_path


@pytest.fixture
def refusal(capsys):
    """Run a command that must fail, and return its one line of complaint."""

    def run(*arguments):
        assert main(arguments) in (1, 2)
        out, err = capsys.readouterr()
        assert not out
        (line,) = err.splitlines()
        assert line.startswith("error: ")
        return line

    return run


def is_drawn(path):
    with Image.open(path) as image:
        return len(image.convert("RGB").getcolors(2**24)) > 100


def test_run_saves_the_result_and_summarises_it(capsys):
    assert main(["run", "case.toml", "--animate", "plume.gif", "--histories", "tops.csv"]) == 0
    assert pw.read_series("tops.csv", "top_height").size == 5
    out, err = capsys.readouterr()
    assert f"{pw.load('case.nc').top_height.max():.4g} m above the source" in out
    assert not err
    with Image.open("plume.gif") as image:
        assert image.n_frames == 5


def test_a_steady_run_gives_the_classical_rise_height(folder, refusal):
    assert "Give time" in refusal("run", "case.toml", "--steady")
    (folder / "case.toml").write_text(SMALL + "time = 0")
    assert main(["run", "case.toml", "--steady"]) == 0
    result = pw.load("case-steady.nc")  # which leaves an unsteady run's case.nc alone
    rise = 1.3661 * 1.1**0.125 * 0.156**-0.5 * result.source_buoyancy_flux**0.25 * 0.02**-0.75
    assert float(result.top_height) == pytest.approx(float(rise), rel=1e-4)


def test_the_demo_needs_no_files_and_says_that_it_is_made_up(capsys):
    assert main(["demo"]) == 0
    assert not capsys.readouterr().err
    assert "made-up" in pw.load("plumewave-demo.nc").title
    assert is_drawn("plumewave-demo.png")


def test_the_demo_replaces_no_picture_that_was_not_named(folder):
    (folder / "fire.png").write_text("mine")
    assert main(["demo", "-o", "fire.nc"]) == 0
    assert (folder / "fire.png").read_text() == "mine"
    assert is_drawn("plumewave-demo.png")
    assert main(["demo"]) == 0
    Image.new("RGB", (1, 1)).save("plumewave-demo.png")
    assert main(["demo"]) == 1
    assert not is_drawn("plumewave-demo.png")


def test_info_follows_the_environment(capsys, monkeypatch, refusal):
    plainest = _core.instruction_sets()[0]
    monkeypatch.setenv("PLUMEWAVE_SIMD", plainest)
    assert main(["info"]) == 0
    out = capsys.readouterr().out
    assert f"instruction set  {plainest}\n" in out
    assert all(text in out for text in (pw.__version__, np.__version__, *_core.instruction_sets()))
    monkeypatch.setenv("PLUMEWAVE_SIMD", "abacus")
    assert "PLUMEWAVE_SIMD" in refusal("info")


def test_similarity_prints_and_draws(capsys):
    assert main(["similarity", "0.05", "-S", "1.1", "--plot", "pulse.png"]) == 0
    assert repr(pw.similarity.solve(0.05)) in capsys.readouterr().out
    assert is_drawn("pulse.png")


@pytest.mark.parametrize("choice", ["--figure 3 4", "--figure 3 --figure 4", "--figure 3,4"])
def test_paper_takes_several_figures(choice, monkeypatch):
    calls = []
    monkeypatch.setattr("plumewave._figures.reproduce", lambda _, **k: calls.append(k) or [])
    assert main(["paper", "-o", "out", *choice.split(), "--quick"]) == 0
    assert (calls[0]["figures"], calls[0]["quick"]) == (["3", "4"], True)


def test_paper_writes_a_figure(folder):
    assert main(["paper", "-o", "out", "--figure", "1", "--quick"]) == 0
    assert is_drawn(folder / "out" / "figure-01.png")


@pytest.mark.parametrize("arguments", [[], ["--help"], ["run", "-h"], ["--version"]])
def test_help(arguments, capsys):
    assert main(arguments) == 0
    assert "plumewave" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run", "CASE"),
        ("runn", "runn"),
        ("run absent.toml", "no file"),
        ("run .", "Cannot read"),
        ("run fire.csv", "not valid TOML"),
        ("run case.toml -o absent/out.nc", "no folder"),
        ("run case.toml -o .", "folder"),
        ("run case.toml -o out.xlsx", ".nc or .csv"),
        ("run case.toml -o fire.csv", "an input"),
        ("run case.toml --plot absent/out.png", "no folder"),
        ("run case.toml --plot case.toml", ".png"),
        ("run case.toml --animate out.avi", ".gif"),
        ("run case.toml --animate out.gif --steady", "nothing to animate"),
        ("demo -o absent/demo.nc", "no folder"),
        ("similarity -1", "ratio"),
        ("similarity many", "RATIO"),
        ("paper -o out --figure 99", "no figure"),
    ],
)
def test_mistakes_are_one_line_and_come_before_the_run(
    command, cause, refusal, monkeypatch, folder
):
    monkeypatch.delattr(case, "simulate")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert cause in refusal(*command.split())
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_no_input_is_overwritten_by_another_name_or_by_default(folder, refusal):
    os.link("fire.csv", "link.csv")
    assert "an input" in refusal("run", "case.toml", "-o", "link.csv")
    (folder / "case.nc").write_text("something else")
    assert "not a result" in refusal("run", "case.toml")
    pw.save(case.read_case(folder / "case.toml").simulate(), "case.nc")
    (folder / "case.toml").write_text(SMALL + 'start = "case.nc"')
    assert "an input" in refusal("run", "case.toml")


def test_a_default_name_replaces_only_the_result_of_the_same_case(folder, capsys, refusal):
    text = "[source]\nbuoyancy_flux = {}\n[run]\nduration = 9\nheight = 9\ntimes = 2"
    for flux in (1, 2):
        (folder / "case.toml").write_text(text.format(flux))
        assert main(["run", "case.toml"]) == main(["run", "case.toml", "--steady"]) == 0
    capsys.readouterr()
    (folder / "south").mkdir()
    for name in ("south/case.toml", "case.txt", "case-steady.toml"):
        (folder / name).write_text(text.format(3))
        assert "holds the result of case.toml" in refusal("run", name)
    for name in ("case-inverted.nc", "plumewave-demo.nc"):
        pw.save(pw.load("case.nc"), name)
    assert "-o" in refusal("invert", "case.toml")
    assert "-o" in refusal("demo")
    assert {pw.load(file).source_buoyancy_flux.max().item() for file in folder.glob("*.nc")} == {2}
    assert main(["run", "south/case.toml", "-o", "case.nc"]) == 0


@pytest.mark.parametrize("title", ["a\\backup", "\\u0000\\uffff\\u001b <&"])
def test_any_title_makes_a_sound_picture(folder, title):
    (folder / "case.toml").write_text(f'title = "{title}"{SMALL}')
    assert main(["run", "case.toml", "--plot", "case.svg"]) == 0
    assert ElementTree.parse("case.svg").getroot().tag.endswith("svg")


def test_warnings_are_one_line_and_text_stays_text(folder, capsys):
    (folder / "case.toml").write_text(
        'title = "[bold]a\\u001b[2J"' + SMALL + "[model]\nshape_factor = 1.04"
    )
    assert main(["run", "case.toml"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("[bold]a\\x1b[2J\n")
    assert err.startswith("warning: shape_factor = 1.04 is below")
    assert err.count("\n") == 1


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_exits_cleanly_and_writes_nothing(folder):
    run = "height = 30\nduration = 1e6\ncells = 20000\ntimes = 2\nleap_tolerance = 0"
    source = "heat_release = { times = [0, 1e6], values = [1e6, 9e6] }"
    (folder / "case.toml").write_text(f"[source]\n{source}\n[run]\n{run}\nprogress = true")
    with subprocess.Popen(
        [sys.executable, "-m", "plumewave", "run", "case.toml"],
        stderr=subprocess.PIPE,
    ) as process:
        try:
            process.stderr.read(100)  # the progress bar, drawn again: the run has begun
            process.send_signal(signal.SIGINT)
            err = process.communicate(timeout=120)[1].decode()
        finally:
            process.kill()
    assert process.returncode == 130
    assert err.endswith("Interrupted.\n")
    assert "Traceback" not in err
    assert sorted(path.name for path in folder.iterdir()) == ["case.toml", "fire.csv"]


def run_measured(folder, text):
    (folder / "case.toml").write_text(text, encoding="utf-8")
    assert main(["run", "case.toml", "-o", "out.nc", "--plot", "out.png"]) == 0
    assert is_drawn("out.png")
    return pw.load("out.nc")


def test_a_measured_fire_from_rest(folder, shared_data):
    """Measured by NIST and the US NRC: OLIVE-Fire test 3."""
    file = shared_data / "sources/nist_olive_test03_hrr.csv"
    result = run_measured(
        folder,
        f"""source.heat_release = {{ file = '{file}', column = "HRR_actual" }}
        run = {{ start = "rest", height = 30 }}""",
    )
    seconds, _, kilowatts = np.loadtxt(file, delimiter=",", skiprows=2, unpack=True)
    joules = 1e3 * np.trapezoid(kilowatts.clip(0), seconds)
    # B = g H / (ρ cp T), in air at 20 °C.
    expected = 9.807 * joules / (1.204 * 1005 * 293.15)
    assert float(result.buoyancy_released[-1]) == pytest.approx(expected, rel=2e-3)
    assert (result.top_height[0], result.top_height.max()) == (0, 30)


def test_a_vent_that_steps_up_down_and_off_in_a_measured_sea(folder, shared_data):
    """Measured from R/V Brooks McCall."""
    file = shared_data / "ctd/gulf_of_mexico_BM54.cnv"
    result = run_measured(
        folder,
        f"""[source]
        radius = 0.25
        density = 980
        volume_flux.times = [0, 7200, 7200, 14400, 14400, 21600, 21600, 28800]
        volume_flux.values = [0.1, 0.1, 0.4, 0.4, 0.05, 0.05, 0, 0]
        [ambient]
        file = '{file}'
        source_depth = 1500
        [run]
        start = 'rest'""",
    )
    assert float(result.volume_released[-1]) == pytest.approx(7200 * 0.55, rel=1e-5)
    sea = pw.read_ambient(file, source_depth=1500)
    for time, flow in {14400: 0.4, 21600: 0.05}.items():
        steady = pw.steady(pw.Source(radius=0.25, density=980, volume_flux=flow), sea)
        top = result.top_height.sel(time=time, method="nearest")
        assert float(top) == pytest.approx(float(steady.top_height), rel=0.01)
    assert result.velocity[-1].max() < 0.01 * result.velocity.max()


@pytest.mark.parametrize(
    ("name", "profile"),
    [
        ("norman_20181222_12Z_wyoming.html", 0),
        ("norman_20230522_12Z_wyoming.csv", 0),
        ("USM00070026-data.txt", 0),
        ("USM00070026-data.txt", 1),
    ],
)
def test_100_megawatts_in_a_measured_sounding(folder, shared_data, name, profile):
    """Measured at station 72357, Norman, and at station 70026 (NOAA IGRA 2)."""
    file = shared_data / "soundings" / name
    result = run_measured(
        folder,
        f"""source.heat_release = 100e6
        ambient = {{ file = '{file}', profile = {profile} }}
        run = {{ start = "rest", duration = 3600 }}""",
    )
    steady = pw.steady(pw.Source(heat_release=100e6), pw.read_ambient(file, profile=profile))
    assert float(result.top_height[-1]) == pytest.approx(float(steady.top_height), rel=0.005)


@pytest.mark.parametrize("buffering", ["", "1"])
@pytest.mark.parametrize("words", [["--help"], ["run", "case.toml", "--histories", "heights.csv"]])
def test_a_reader_that_leaves_early_stops_nothing(folder, words, buffering):
    reading, writing = os.pipe()
    os.close(reading)
    command, settings = [sys.executable, "-m", "plumewave", *words], {"PYTHONUNBUFFERED": buffering}
    done = subprocess.run(
        command, stdout=writing, stderr=subprocess.PIPE, env=os.environ | settings, timeout=120
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (folder / "heights.csv").exists() == ("run" in words)
