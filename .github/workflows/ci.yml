name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  DOTNET_CLI_TELEMETRY_OPTOUT: 1
  DOTNET_NOLOGO: 1

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, runtime: linux-x64 }
          - { os: macos-latest, runtime: osx-arm64 }
          - { os: windows-latest, runtime: win-x64 }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - uses: mamba-org/setup-micromamba@v2
        if: runner.os == 'Linux'
      - name: Lint and test
        if: runner.os == 'Linux'
        run: .ci/run
      - name: Test
        if: runner.os != 'Linux'
        run: dotnet test -c Release
      - name: Install zip
        if: runner.os == 'Windows'
        run: choco install zip --no-progress
      - name: Run each analysis from the archive
        env:
          RUNTIME: ${{ matrix.runtime }}
        run: |
          scripts/make-archives.sh "$RUNTIME"
          cd artifacts/archives
          if [[ $RUNTIME == win-* ]]; then unzip -q ./*.zip; else tar -xzf ./*.tar.gz; fi
          folders=("$PWD"/pfm-*-"$RUNTIME")
          ../../scripts/sample-results.sh results "${folders[0]}/pfm"

  arm:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: sudo apt-get update && sudo apt-get install -y qemu-user libc6-arm64-cross libstdc++6-arm64-cross
      - run: scripts/check-arm.sh
