#!/usr/bin/env bash
# A step of an AFNI pipeline, with pfm where 3dPFM stood. Writes to ./afni-pipeline.
set -euo pipefail
mkdir -p afni-pipeline
cd afni-pipeline

# Stand-ins for what afni_proc.py leaves: a detrended run in percent change, its mask, and six columns of motion.
pfm simulate -prefix errts -baseline 0 -size 18 22 8 -scans 150 -overwrite
awk 'BEGIN { for (t = 0; t < 150; t++) { for (k = 1; k <= 6; k++) printf "%.4f ", 0.1 * sin(t / (3 + k) + k); print "" } }' >motion_demean.1D

# 3dPFM's options and outputs. Through a link named 3dPFM, not even the first word changes.
pfm -input errts+orig -mask errts_mask+orig -algorithm dantzig -criteria bic -hrf GAM -LHS motion_demean.1D \
    -beta events -betafitts events_fit -Z_Tstats_beta events_z -overwrite

# The outputs are AFNI datasets, which the next step reads as ever.
if command -v 3dTstat >/dev/null; then
    3dTstat -nzcount -prefix events_count -overwrite events+orig
fi
pfm info events+orig
