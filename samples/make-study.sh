#!/usr/bin/env bash
# Makes a synthetic study with fMRIPrep's names: four subjects, of whom the third moves a lot.
#     make-study.sh NEW_FOLDER
set -euo pipefail
study=${1:?Usage: make-study.sh NEW_FOLDER}
mkdir "$study"

for number in 1 2 3 4; do
    mkdir -p "$study/sub-0$number/func"
    run=$study/sub-0$number/func/sub-0${number}_task-rest
    image=${run}_space-T1w_desc-preproc_bold
    pfm simulate -prefix "$image.nii.gz" -size 12 14 6 -scans 120 -hrf SPMG1 -drift 1 -seed $number -verb 0
    mv "${image}_mask.nii.gz" "${run}_space-T1w_desc-brain_mask.nii.gz"
    rm "${image}_truth.nii.gz"
    echo '{"RepetitionTime": 2, "TaskName": "rest"}' >"$image.json"

    # Motion is a random walk. Rotations are in radians, which move the cortex by 50 mm each.
    awk -v seed=$number 'BEGIN {
        srand(seed); size = seed == 3 ? 0.5 : 0.06
        print "trans_x\ttrans_y\ttrans_z\trot_x\trot_y\trot_z\tframewise_displacement"
        for (t = 0; t < 120; t++) {
            moved = 0
            for (k = 1; k <= 6; k++) {
                step = size * (rand() - 0.5); moved += step < 0 ? -step : step
                printf "%.6f\t", (place[k] += step) / (k > 3 ? 50 : 1)
            }
            print (t == 0 ? "n/a" : moved)
        }
    }' >"${run}_desc-confounds_timeseries.tsv"
done
