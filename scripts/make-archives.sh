#!/usr/bin/env bash
# Makes self-contained single-file builds of pfm, as archives with checksums in artifacts/archives.
#     scripts/make-archives.sh [RUNTIME...]        default: all six
set -euo pipefail
cd "$(dirname "$0")/.."

runtimes=("$@")
(($# > 0)) || runtimes=({linux,osx,win}-{x64,arm64})
for runtime in "${runtimes[@]}"; do
    if [[ ! $runtime =~ ^(linux|osx|win)-(x64|arm64)$ ]]; then
        echo "$runtime: a runtime is linux, osx or win, then -x64 or -arm64." >&2
        exit 2
    elif [[ $runtime == win-* ]] && ! command -v zip >/dev/null; then
        echo "$runtime: the archives for Windows need the program zip." >&2
        exit 1
    fi
done

project=src/PfmSharp.Cli
version=$(dotnet msbuild $project -getProperty:Version | tr -d '\r')
archives=$PWD/artifacts/archives
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$archives"

# The scripts for completion are the same on every system, so this machine's build prints them.
dotnet build $project -c Release --artifacts-path "$work/build" -v quiet
mkdir "$work/completion"
dotnet "$work/build/bin/PfmSharp.Cli/release/pfm.dll" completion bash >"$work/completion/pfm.bash"
dotnet "$work/build/bin/PfmSharp.Cli/release/pfm.dll" completion zsh >"$work/completion/_pfm"

for runtime in "${runtimes[@]}"; do
    name=pfm-$version-$runtime
    folder=$work/$name
    dotnet publish $project -c Release -r "$runtime" --self-contained --artifacts-path "$work/build" -o "$work/$runtime" -v quiet \
        -p:PublishSingleFile=true -p:PublishTrimmed=true

    mkdir "$folder"
    cp -R README.md CONTRIBUTING.md LICENSE THIRD-PARTY.md CITATION.cff docs "$work/completion" "$folder"
    mkdir "$folder/samples"
    cp samples/README.md samples/*.sh samples/*.py samples/*.nii.gz "$folder/samples"
    packages=$(dotnet nuget locals global-packages --list --force-english-output | tr -d '\r')
    notices=("${packages#global-packages: }/microsoft.netcore.app.runtime.$runtime"/*/THIRD-PARTY-NOTICES.TXT)
    cp "${notices[${#notices[@]} - 1]}" "$folder/DOTNET-NOTICES.txt"
    chmod 644 "$folder/DOTNET-NOTICES.txt"

    # A zip file holds no links that Windows would follow.
    if [[ $runtime == win-* ]]; then
        archive=$name.zip
        cp "$work/$runtime/pfm.exe" "$folder/pfm.exe"
        cp "$work/$runtime/pfm.exe" "$folder/3dPFM.exe"
        (cd "$work" && zip -qr "$archive" "$name")
    else
        archive=$name.tar.gz
        install -m 755 "$work/$runtime/pfm" "$folder/pfm"
        ln -s pfm "$folder/3dPFM"
        tar -czf "$work/$archive" -C "$work" "$name"
    fi

    mv "$work/$archive" "$archives"
    echo "$archives/$archive"
done

cd "$archives"
if command -v sha256sum >/dev/null; then
    sha256sum "pfm-$version"-* >SHA256SUMS
else
    shasum -a 256 "pfm-$version"-* >SHA256SUMS
fi
