"""A result, whose outputs are read when they are first asked for."""

import html
import json
import os
import webbrowser
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
import pandas as pd

from . import _inputs, _process

DATASETS = ("activity", "series", "map")
IMAGES = (".nii", ".nii.gz", ".hdr", ".gii", ".HEAD")


class Report:
    """A result's page. Jupyter shows it in the cell."""

    def __init__(self, text: str) -> None:
        self.html = text
        self._folder: _inputs.Folder | None = None

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{html.escape(self.html)}" style="width: 100%; height: 900px; border: 0"></iframe>'

    def save_as_html(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.html, encoding="utf-8")

    def open_in_browser(self) -> None:
        self._folder = self._folder or _inputs.Folder()
        self.save_as_html(self._folder.path / "report.html")
        webbrowser.open((self._folder.path / "report.html").as_uri())


class Result(Mapping[str, Any]):
    """The outputs of one analysis by their names, as attributes or as items: `result.neural` or `result["neural"]`.

    A dataset is an image for an image, an array of scans by series for an array, and a DataFrame for a table.
    A table is a DataFrame. `manifest` has the settings, warnings and methods, and `files` the path of each output.
    """

    def __init__(self, prefix: str | os.PathLike[str], like: Any = None, keep: tuple[object, ...] = ()) -> None:
        listed = json.loads(_process.run(["report", str(Path(prefix).absolute()), "-list"]))
        self.path = Path(listed["file"])
        self.manifest: dict[str, Any] = listed["manifest"]
        self.files = {name: Path(path) for name, path in listed["outputs"].items()}
        # Of an array only its kind is needed, and of a frame its labels.
        self._like = np.empty(0) if isinstance(like, np.ndarray) else like if isinstance(like, pd.DataFrame) else None
        self._keep = keep
        self._read: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._read:
            self._read[name] = self._load(name, self.files[name])
        return self._read[name]

    def __getattr__(self, name: str) -> Any:
        if name not in self.__dict__.get("files", {}):
            raise AttributeError(
                f"This result has no output {name!r}, only {', '.join(self.__dict__.get('files', {}))}."
            )
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.files)

    def __len__(self) -> int:
        return len(self.files)

    def __contains__(self, name: object) -> bool:
        return name in self.files

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.files]

    def __repr__(self) -> str:
        return f"<Result of {self.manifest.get('format', 'pfm')}: {', '.join(self.files)}>"

    def report(self, events: "_inputs.Data | None" = None) -> Report:
        """The page on which to judge the result by eye. The task's `events` are drawn behind its curves."""
        folder = _inputs.Folder()
        if isinstance(events, pd.DataFrame):
            events = _inputs.write_table(events, folder.path / "events")
        page = folder.path / "report.html"
        drawn = [] if events is None else ["-events", str(events)]
        _process.run(["report", str(self.path), "-report", str(page), *drawn], depth=2)
        return Report(page.read_text(encoding="utf-8"))

    def _load(self, name: str, path: Path) -> Any:
        if path.name.endswith(IMAGES):
            return self._image(path, self._role(name))
        if path.suffix in (".json", ".txt"):
            return json.loads(path.read_bytes()) if path.suffix == ".json" else path.read_text(encoding="utf-8")

        table = read_table(path, is_dataset=self._role(name) in DATASETS)
        if self._role(name) not in DATASETS:
            return table
        if isinstance(self._like, pd.DataFrame):
            table.columns = self._like.columns
            if self._role(name) != "map" and len(table) == len(self._like):
                table.index = self._like.index
        return table.iloc[0].rename(name) if len(table) == 1 else table

    def _role(self, name: str) -> str:
        # Release 1.0 recorded no roles.
        usual = (
            "table" if name in ("events", "ats", "subsets") or self.manifest.get("format") == "pfm lag" else "series"
        )
        return str(self.manifest.get("contents", {}).get(name, {}).get("role", usual))

    def _image(self, path: Path, role: str) -> Any:
        image: Any = nib.load(path)
        if isinstance(self._like, np.ndarray):
            values = np.asarray(image.dataobj).copy().reshape(image.shape[0], -1).T
            return values[0] if role == "map" and len(values) == 1 else values

        # An image reads its values later, so its file must outlive this result.
        if nib.is_proxy(getattr(image, "dataobj", None)):
            image.dataobj._pfmsharp_keep = self._keep
        return image


def read_table(path: Path, is_dataset: bool) -> pd.DataFrame:
    separator = "\t" if ".tsv" in path.suffixes else "," if ".csv" in path.suffixes else r"\s+"
    common: dict[str, Any] = {"sep": separator, "na_values": ["n/a"], "keep_default_na": False}
    common["comment"] = "#" if separator == r"\s+" else None
    first = pd.read_csv(path, header=None, nrows=1, **common).iloc[0]
    has_names = not all(pd.isna(cell) or _inputs.is_number(cell) for cell in first)
    table: pd.DataFrame = pd.read_csv(path, header=0 if has_names else None, float_precision="round_trip", **common)
    return table.astype("f4") if is_dataset else table


def load(prefix: str | os.PathLike[str]) -> Result:
    """Opens a saved result of any release, by its prefix, its record, or a dataset of plain pfm."""
    return Result(prefix)
