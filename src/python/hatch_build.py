"""Builds the self-contained program into the wheel. PFMSHARP_RUNTIME, such as linux-arm64, chooses another system."""

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGE = "_pfmsharp_program"
TAGS = {
    "linux-x64": "manylinux_{glibc}_x86_64",
    "linux-arm64": "manylinux_{glibc}_aarch64",
    "osx-x64": "macosx_14_0_x86_64",
    "osx-arm64": "macosx_14_0_arm64",
    "win-x64": "win_amd64",
    "win-arm64": "win_arm64",
}


def this_runtime() -> str:
    system = {"darwin": "osx", "win32": "win"}.get(sys.platform, sys.platform)
    machine = platform.machine().lower()
    return f"{system}-" + {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64"}.get(machine, machine)


def glibc_floor(program: Path) -> str:
    """The newest version among the symbols that the program asks glibc for."""
    minors = [int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", program.read_bytes())]
    return f"2_{max(minors, default=0)}"


def dotnet(*words: str | Path) -> str:
    run = subprocess.run(["dotnet", *words], capture_output=True, text=True)
    if run.returncode != 0:
        raise SystemExit(
            f"pfmsharp is built with the .NET 10 SDK, and 'dotnet {words[0]}' failed:\n{run.stdout}{run.stderr}"
        )
    return run.stdout


class ProgramHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        runtime = os.environ.get("PFMSHARP_RUNTIME") or this_runtime()
        if runtime not in TAGS:
            raise SystemExit(f"pfmsharp has no build for {runtime}, only for {', '.join(TAGS)}.")
        if shutil.which("dotnet") is None:
            raise SystemExit(
                "Building pfmsharp from its source needs the .NET 10 SDK, and there is no 'dotnet' on the PATH. "
                "Install it from https://dotnet.microsoft.com/download, or install a wheel, which needs no .NET."
            )

        self.work = Path(tempfile.mkdtemp(prefix="pfmsharp-build-"))
        dotnet(
            *("publish", Path(self.root, "src/PfmSharp.Cli"), "-c", "Release", "-r", runtime, "--self-contained"),
            *("--artifacts-path", self.work / "build", "-o", self.work, "--disable-build-servers"),
            *("-p:PublishSingleFile=true", "-p:PublishTrimmed=true"),
        )
        program = self.work / ("pfm.exe" if runtime.startswith("win") else "pfm")
        packages = dotnet("nuget", "locals", "global-packages", "--list", "--force-english-output").split(": ", 1)[1]
        notices = max(Path(packages.strip()).glob(f"microsoft.netcore.app.runtime.{runtime}/*/THIRD-PARTY-NOTICES.TXT"))
        for file in program, notices, Path(self.root, "THIRD-PARTY.md"):
            build_data["force_include"][str(file)] = f"{PACKAGE}/{file.name}"
        build_data["tag"] = "py3-none-" + TAGS[runtime].format(glibc=glibc_floor(program))
        build_data["pure_python"] = False

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.work)
