"""Messages, interruptions, files, and the installed commands."""

import gc
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import pfmsharp


def test_the_command_needs_no_dotnet(command, tmp_path):
    assert pfmsharp.__version__ in command("--version", tmp_path).stdout
    assert command("detect -nonsense", tmp_path).returncode == 2


def test_a_warning_is_pythons_and_names_the_caller(series):
    series[5, 0] = np.nan

    with pytest.warns(pfmsharp.PfmWarning) as caught:
        pfmsharp.detect(series, t_r=2.0)

    assert caught[0].filename == __file__


def test_a_failure_has_the_programs_message_and_leaves_nothing(series, temporary):
    with pytest.raises(pfmsharp.PfmError, match="TR"):
        pfmsharp.detect(series)

    assert not list(temporary.iterdir())


def test_temporary_files_last_as_long_as_an_image_needs_them(img, mask, temporary):
    neural = pfmsharp.detect(img, mask=mask).neural
    gc.collect()
    assert neural.get_fdata().any()

    del neural
    gc.collect()
    assert not list(temporary.iterdir())


def test_a_prefix_keeps_the_result(folder, tmp_path):
    pfmsharp.detect(folder / "run.nii.gz", mask=folder / "run_mask.nii.gz", prefix=tmp_path / "new" / "p")

    assert "<iframe" in pfmsharp.load(tmp_path / "new" / "p").report()._repr_html_()


def test_ctrl_c_ends_the_run_and_leaves_nothing(tmp_path):
    script = """
import numpy, pfmsharp, signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores it.
pfmsharp.deconvolve(numpy.random.default_rng(0).normal(100, 1, (1500, 5000)), t_r=0.5, verb=1)
"""
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, env=environment) as python:
        assert python.stderr.readline().startswith(b"pfm")
        time.sleep(0.2)
        python.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in python.communicate()[1]

    assert not list(tmp_path.iterdir())


def test_the_tutorials_plot_shows_the_planted_slope(checkout, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    subprocess.run([checkout / "samples/make-task.sh"], env={"PATH": os.defpath}, check=True)
    pfmsharp.detect("task.tsv", t_r=2, task="task_events.tsv", prefix="single")
    names = {}

    exec((checkout / "docs/tutorial.md").read_text().split("```python")[1].split("```")[0], names)

    assert (tmp_path / "trials.png").exists()
    assert np.polyfit(names["motor"].response_time, names["motor"].amplitude, 1)[0] == pytest.approx(2, abs=0.6)


def test_the_sample_draws_its_figure(checkout, tmp_path):
    subprocess.run([sys.executable, checkout / "samples/nilearn_figure.py"], cwd=tmp_path, check=True)

    assert (tmp_path / "first_event.png").stat().st_size > 10_000
