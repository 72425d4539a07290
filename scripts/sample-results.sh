#!/usr/bin/env bash
# Runs each analysis on a small synthetic run, so that builds for different systems can be compared.
#     scripts/sample-results.sh FOLDER PFM...        PFM is the program, after an emulator if it needs one
set -euo pipefail
(($# >= 2)) || { echo "Usage: $0 FOLDER PFM..." >&2; exit 2; }
mkdir -p "$1"
cd "$1"
shift
program=("$@")

pfm() {
    echo "pfm $*"
    "${program[@]}" "$@"
}

run=(-input run.nii.gz -mask run_mask.nii.gz -verb 0)
pfm simulate -prefix run.nii.gz -size 10 10 4 -scans 120 -hrf SPMG1 -drift 2 -ar 0.3
pfm "${run[@]}" -hrf SPMG1 -outALL dantzig
pfm "${run[@]}" -algorithm lasso -beta lasso -fitts lasso.1D
pfm detect "${run[@]}" -prefix found -moments -save all
pfm response "${run[@]}" -prefix response
pfm lag run.nii.gz delay -mask run_mask.nii.gz -verb 0
pfm report found
