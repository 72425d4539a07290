#!/usr/bin/env bash
# One raw run, from the file to a page to look at.
#     one-run.sh [RUN MASK]        default: the synthetic run beside this script
# Writes to ./one-run.
set -euo pipefail
run=${1:-$(dirname "$0")/run.nii.gz}
mask=${2:-$(dirname "$0")/run_mask.nii.gz}
(($# == 0 || $# == 2)) || { echo "Usage: $0 [RUN MASK]" >&2; exit 2; }

mkdir -p one-run
pfm info "$run"
pfm detect -input "$run" -mask "$mask" -prefix one-run/found -report one-run/report.html -overwrite

echo "The first events; open one-run/report.html for all of them:"
head -n 6 one-run/found_events.tsv
