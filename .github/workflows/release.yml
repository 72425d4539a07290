name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

env:
  DOTNET_CLI_TELEMETRY_OPTOUT: 1
  DOTNET_NOLOGO: 1

defaults:
  run:
    shell: bash -euo pipefail {0}

jobs:
  packages:
    strategy:
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-name: build
          create-args: -c conda-forge python=3.12 python-build rattler-build
      - name: Make the wheel, and a conda package of it
        shell: bash -leo pipefail {0}
        run: |
          python -m build --wheel --outdir artifacts/wheels
          PFM_VERSION=${GITHUB_REF_NAME#v} rattler-build build --recipe packaging/conda --output-dir "$RUNNER_TEMP/conda"
          for package in "$RUNNER_TEMP"/conda/*/*.conda; do
            cp "$package" "artifacts/wheels/$(basename "$package" .conda)_$(basename "$(dirname "$package")").conda"
          done
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: artifacts/wheels

  release:
    needs: packages
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: scripts/make-archives.sh
      - name: Make the image, and run the sample in it
        run: |
          docker build -f packaging/Containerfile -t "pfm:${GITHUB_REF_NAME#v}" artifacts/archives
          docker run --rm "pfm:${GITHUB_REF_NAME#v}" detect -input /opt/pfm/samples/run.nii.gz -prefix /tmp/found
          docker save "pfm:${GITHUB_REF_NAME#v}" | gzip >"artifacts/archives/pfm-${GITHUB_REF_NAME#v}-image.tar.gz"
      - uses: actions/download-artifact@v4
        with:
          path: artifacts/archives
          merge-multiple: true
      - name: Draft the release, with checksums
        working-directory: artifacts/archives
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          sha256sum pfm* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --title "$GITHUB_REF_NAME" ./*
