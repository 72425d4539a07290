"""Turns the arguments of a function into a command line."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from nibabel.filebasedimages import FileBasedImage

from . import _inputs, _process
from ._result import Result

# What a flag takes: nothing, words, a name for an output, the run, a value for each series, or a table.
Kind = Literal["switch", "words", "output", "run", "map", "table"]


@dataclass(frozen=True)
class Option:
    """A flag, or with no name a positional argument."""

    flag: str
    kind: Kind
    takes_many: bool = False


class Call:
    """One run of one analysis."""

    def __init__(self, command: str, options: dict[str, Option], given: dict[str, Any]) -> None:
        self.command = command
        self.options = options
        self.given = {name: value for name, value in given.items() if value is not None and value is not False}
        self.folder = _inputs.Folder()
        self.sources: list[Result] = []
        first = next(iter(given.values()))
        first = first[0] if isinstance(first, list | tuple) and first else first
        self.like = first._like if isinstance(first, Result) else first

    def run(self) -> Result:
        try:
            prefix = os.fspath(self.given.pop("prefix", self.folder.path / "pfm"))
            words = [word for name, value in self.given.items() for word in self.words(name, value, prefix)]
            _process.run(self.placed(words, prefix), verbose=self.given.get("verb", 0) > 0)
            first_output = next((name for name in self.given if self.options[name].kind == "output"), None)
            found = prefix if first_output is None else f"{prefix}_{first_output}{self.extension()}"
            return Result(found, self.like, (self.folder, *self.sources))
        except BaseException:
            self.folder.remove()
            raise

    def placed(self, words: list[str], prefix: str) -> list[str]:
        """With the command's name, and where its outputs go."""
        if self.command == "lag":
            return ["lag", words[0], prefix, *words[1:]]
        if self.command == "pfm":
            return words if "beta" in self.given else [*words, "-beta", "NULL"]
        return [self.command, *words, "-prefix", prefix]

    def extension(self) -> str:
        """Plain pfm would write AFNI's format for a volume, and a table without its manifest."""
        name = type(self.like).__name__ if isinstance(self.like, FileBasedImage) else str(self.like)[-24:]
        if isinstance(self.like, pd.DataFrame | pd.Series) or "atlas" in self.given:
            return ".tsv"
        is_volume = isinstance(self.like, np.ndarray) or "Nifti" in name or ".nii" in name
        return ".nii" if is_volume and "tseries.nii" not in name else ""

    def words(self, name: str, value: Any, prefix: str) -> list[str]:
        option = self.options[name]
        flag = [option.flag] if option.flag else []
        if option.kind == "output":
            return [*flag, f"{prefix}_{name}{self.extension()}"]
        if value is True and option.kind != "words":
            return flag

        is_sequence = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and option.kind == "words")
        are_numbers = is_sequence and option.kind != "words" and all(map(_inputs.is_number, value))
        values = list(value) if is_sequence and not are_numbers else [np.asarray(value) if are_numbers else value]
        words = [self.word(option, one, self.folder.path / f"{name}{i or ''}") for i, one in enumerate(values)]
        return [*flag, *words] if option.takes_many else [part for word in words for part in (*flag, word)]

    def word(self, option: Option, value: Any, stem: Path) -> str:
        if isinstance(value, Result):
            self.sources.append(value)
            return str(value.path)
        if isinstance(value, FileBasedImage):
            return _inputs.write_image(value, stem)
        if not isinstance(value, np.ndarray | pd.DataFrame | pd.Series):
            # Behind ./ a file's name cannot pass for an option.
            return os.path.join(os.curdir, value) if isinstance(value, os.PathLike) else str(value)  # noqa: PTH118
        if option.kind == "map":
            return _inputs.write_map(np.asarray(value, "f8"), self.like, stem)
        if value.ndim > 2:
            raise ValueError(
                f"{stem.name}: an array is scans by series, and this has {value.ndim} dimensions; give an image."
            )
        if option.kind == "run" and isinstance(value, np.ndarray):
            return _inputs.write_series(value, stem, self.given.get("t_r", 0))
        return _inputs.write_table(value, stem)
