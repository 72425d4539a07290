"""Hands images, arrays and data frames to the program as files."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, TypeAlias

import nibabel as nib
import numpy as np
import numpy.typing as npt
import pandas as pd
from nibabel.filebasedimages import FileBasedImage

Data: TypeAlias = "str | os.PathLike[str] | FileBasedImage | npt.NDArray[Any] | pd.DataFrame | pd.Series[Any]"


class Folder:
    """A temporary folder, which goes when nothing refers to it any more, or when Python ends."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="pfmsharp-"))
        self.remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def file_of(image: Any) -> str | None:
    """The file of an image that has not changed since it was read, which saves writing it again."""
    name = image.get_filename()
    if name is None or not nib.is_proxy(getattr(image, "dataobj", None)) or not Path(name).exists():
        return None

    stored: Any = nib.load(name)
    same_place = np.array_equal(getattr(stored, "affine", 0), getattr(image, "affine", 0))
    # get_fdata() gives a cache that its caller may have edited.
    return str(name) if stored.header == image.header and same_place and not image.in_memory else None


def write_image(image: Any, stem: Path) -> str:
    if (name := file_of(image)) is not None:
        return name

    if isinstance(image, nib.GiftiImage):
        path = f"{stem}.func.gii"
    elif isinstance(image, nib.Cifti2Image):
        axes = [type(image.header.get_axis(axis)).__name__ for axis in (0, 1)]
        kind = {"SeriesAxis": "tseries", "LabelAxis": "label"}.get(axes[0], "scalar")
        path = f"{stem}.{'p' if axes[1] == 'ParcelsAxis' else 'd'}{kind}.nii"
    else:
        values = image.get_fdata() if nib.is_proxy(image.dataobj) and image.in_memory else np.asanyarray(image.dataobj)
        copy: Any = nib.Nifti2Image if max(image.shape) > 32767 else nib.Nifti1Image
        # With the header's own type, nibabel would round the values to it.
        image = copy(values, image.affine, image.header, dtype="i4" if values.dtype.kind in "iub" else "f4")
        path = f"{stem}.nii"

    # Saving gives an image a file name, which the user's own must not keep.
    files = image.file_map
    nib.save(image, path)
    image.file_map = files
    return path


def write_series(array: npt.NDArray[Any], stem: Path, t_r: float = 0) -> str:
    """Scans by series, as a line of voxels: that has no neighbours, like a table, and is far quicker than text."""
    columns = array.reshape(len(array), -1).astype("f4", copy=False)
    image = nib.Nifti2Image(columns.T[:, None, None, :], np.eye(4))
    image.header.set_xyzt_units("mm", "sec")
    image.header["pixdim"][4] = t_r
    nib.save(image, f"{stem}.nii")
    return f"{stem}.nii"


def is_number(name: object) -> bool:
    return bool(pd.notna(pd.to_numeric(str(name), errors="coerce")))


def write_table(table: "pd.DataFrame | pd.Series[Any] | npt.NDArray[Any]", stem: Path) -> str:
    frame = pd.DataFrame(table)
    # A row of names that are numbers would be read as data.
    names = [f"column_{name}" if is_number(name) else str(name) for name in frame.columns]
    frame = frame.astype(dict.fromkeys(frame.select_dtypes(bool).columns, int))
    frame.to_csv(f"{stem}.tsv", sep="\t", na_rep="n/a", index=False, header=names)
    return f"{stem}.tsv"


def write_map(values: npt.NDArray[Any], like: Any, stem: Path) -> str:
    """A value for each series of the input `like`, such as a mask."""
    if values.ndim >= 3 and hasattr(like, "affine"):
        return write_image(nib.Nifti1Image(values, like.affine, dtype="f4"), stem)
    if values.ndim >= 3:
        raise ValueError(f"{stem.name}: an array of {values.ndim} dimensions has no affine; give an image.")
    return write_series(np.atleast_2d(values), stem) if isinstance(like, np.ndarray) else write_table(values, stem)
