"""These tests run against the installed wheel."""

import subprocess
import sys
import tempfile
from pathlib import Path

import nibabel as nib
import pytest


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def command():
    def run(line, folder, name="pfm"):
        program = Path(sys.executable).with_name(name)
        return subprocess.run([program, *line.split()], cwd=folder, capture_output=True, text=True)

    return run


@pytest.fixture(scope="session")
def folder(tmp_path_factory, command):
    """A small run, and what the command finds in it."""
    path = tmp_path_factory.mktemp("run")
    for line in (
        "simulate -prefix run.nii.gz -size 10 12 8 -scans 120 -regions 2 -hrf SPMG1",
        "detect -input run.nii.gz -mask run_mask.nii.gz -moments -prefix found",
    ):
        command(line, path).check_returncode()
    return path


@pytest.fixture
def img(folder):
    """An image that has no file."""
    stored = nib.load(folder / "run.nii.gz")
    return nib.Nifti1Image(stored.get_fdata(), stored.affine, stored.header)


@pytest.fixture
def mask(folder):
    return nib.load(folder / "run_mask.nii.gz")


@pytest.fixture
def series(img, mask):
    return img.get_fdata()[mask.get_fdata() > 0].T[:, ::4]


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path
