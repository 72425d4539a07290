#!/usr/bin/env bash
# A whole study from fMRIPrep's output. Run it again at any time: finished runs are skipped.
#     fmriprep-study.sh [DERIVATIVES]        default: a synthetic study, made in ./fmriprep-demo
# Writes to ./pfm-study.
set -euo pipefail
derivatives=${1:-fmriprep-demo}
if (($# == 0)) && [[ ! -d $derivatives ]]; then
    bash "$(dirname "$0")/make-study.sh" "$derivatives"
fi

# On a cluster, add --slurm to this line and drop the next: the group step is queued after the runs.
code=0
pfm bids "$derivatives" pfm-study participant --confounds motion6 || code=$?
pfm bids "$derivatives" pfm-study group

echo "Open pfm-study/index.html."
exit $code
