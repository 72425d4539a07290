"""Each function gives what its command gives."""

import shutil

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import pfmsharp


def values(image):
    return np.asarray((image if hasattr(image, "dataobj") else nib.load(image)).dataobj)


def test_an_image_gives_the_commands_images_and_tables(folder, img, mask):
    result = pfmsharp.detect(img, mask=mask, moments=True)

    assert_array_equal(values(result.neural), values(folder / "found_neural.nii.gz"))
    assert_array_equal(result.neural.affine, img.affine)
    assert len(result.events) > 50
    pd.testing.assert_frame_equal(result.events, pd.read_csv(folder / "found_events.tsv", sep="\t"))
    assert img.get_filename() is None


def test_an_array_and_a_frame_give_the_numbers_of_a_table(series, command, tmp_path):
    frame = pd.DataFrame(series, index=np.arange(120) * 2.0)
    frame.add_prefix("s").to_csv(tmp_path / "run.tsv", sep="\t", index=False)
    command("detect -input run.tsv -TR 2 -prefix p", tmp_path).check_returncode()
    expected = pd.read_csv(tmp_path / "p_neural.tsv", sep="\t").to_numpy("f4")

    of_frame, of_array = pfmsharp.detect(frame, t_r=2.0), pfmsharp.detect(series, t_r=2.0)

    assert_array_equal(of_frame.neural.to_numpy(), expected)
    assert of_frame.neural.index.equals(frame.index) and of_frame.neural.columns.equals(frame.columns)
    assert isinstance(of_array.neural, np.ndarray)
    assert_array_equal(of_array.neural, expected)


def test_confounds_in_a_frame_are_those_of_a_file(folder, img, mask, command, tmp_path):
    frame = pd.DataFrame({"wave": np.sin(np.arange(120) / 3), "spike": np.arange(120) == 40})
    np.savetxt(tmp_path / "c.1D", frame.to_numpy(float))
    line = f"-input {folder}/run.nii.gz -mask {folder}/run_mask.nii.gz -LHS c.1D -beta b.nii -lambda l.nii"
    command(line, tmp_path, "3dPFM").check_returncode()

    result = pfmsharp.deconvolve(img, mask=mask, confounds=frame, lambda_=True)

    assert values(result.beta).any()
    assert_array_equal(values(result.beta), values(tmp_path / "b.nii"))
    assert_array_equal(values(result["lambda"]), values(tmp_path / "l.nii"))


def test_lag_gives_the_commands_delays(folder, img, mask, command, tmp_path):
    command(f"lag {folder}/run.nii.gz l -mask {folder}/run_mask.nii.gz --numnull 0", tmp_path).check_returncode()

    result = pfmsharp.lag(img, mask=mask, numnull=0)

    assert_array_equal(values(result.maxtime_map), values(tmp_path / "l_desc-maxtime_map.nii.gz"))


def test_an_image_that_was_edited_is_not_read_from_its_file(folder, mask):
    edited = nib.load(folder / "run.nii.gz")
    edited.get_fdata()[...] = edited.get_fdata()[..., ::-1].copy()

    assert not np.array_equal(values(pfmsharp.detect(edited, mask=mask).neural), values(folder / "found_neural.nii.gz"))


def test_a_result_feeds_the_later_analyses(img, mask):
    found = pfmsharp.detect(img, mask=mask, moments=True)
    events = pd.DataFrame({"onset": found.moment_table.onset, "duration": 2.0, "trial_type": "cue"})

    assert len(pfmsharp.compare(found, events=events).trials) == len(events)
    assert pfmsharp.networks([found], k=2).maps.shape[3] == 2
    assert len(pfmsharp.ppi(found, region=mask, events=events).regressors) == 120
    assert pfmsharp.detect(img, mask=mask, task=events).trial_maps.shape[3] == len(events)
    assert len(pfmsharp.response(img, mask=mask, parcels=mask).responses) == 1


@pytest.mark.parametrize(("prefix", "output"), [("d", "activity"), ("l", "maxtime_map"), ("beta_x_run.nii.gz", "beta")])
def test_a_result_of_release_1_loads_whole(checkout, tmp_path, prefix, output):
    shutil.unpack_archive(checkout / "tests/Data/results-1.0.0.tar.gz", tmp_path)

    result = pfmsharp.load(tmp_path / "single" / prefix)

    assert values(result[output]).any()
    assert all(result[name] is not None for name in result)
