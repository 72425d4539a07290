"""Finds when each voxel of an fMRI run was active. Each function runs the command pfm, and gives its numbers."""

from importlib.metadata import version

from ._analyses import compare, deconvolve, detect, lag, networks, ppi, response
from ._process import PfmError, PfmWarning
from ._result import Report, Result, load

__version__ = version("pfmsharp")
__all__ = [
    "PfmError",
    "PfmWarning",
    "Report",
    "Result",
    "compare",
    "deconvolve",
    "detect",
    "lag",
    "load",
    "networks",
    "ppi",
    "response",
]
