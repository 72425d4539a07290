#!/usr/bin/env bash
# From a synthetic study to a difference between two groups. The patients have twice as many events as the controls.
# Writes to ./two-groups.
set -euo pipefail
mkdir -p two-groups/fmriprep
cd two-groups

printf 'participant_id\tgroup\n' >fmriprep/participants.tsv
for number in 1 2 3 4 5 6 7 8; do
    group=control events=3
    ((number % 2)) && group=patient events=6
    printf 'sub-0%s\t%s\n' $number $group >>fmriprep/participants.tsv

    mkdir -p fmriprep/sub-0$number/func
    run=fmriprep/sub-0$number/func/sub-0${number}_task-rest_space-MNI152NLin6Asym
    pfm simulate -prefix made.nii.gz -size 12 14 8 -scans 150 -hrf SPMG1 -nevents $events -seed $number -verb 0 -overwrite
    mv made.nii.gz "${run}_desc-preproc_bold.nii.gz"
    mv made_mask.nii.gz "${run}_desc-brain_mask.nii.gz"
done
rm made_truth.nii.gz

pfm bids fmriprep out participant --command 'detect -moments' --confounds none --no-report
pfm bids fmriprep out group --networks --networks-k 2

# out/group_networks.tsv has a row for each run and network, with the columns of participants.tsv. In R this would be
#     t.test(rate ~ group, aggregate(rate ~ participant_id + group, read.delim("out/group_networks.tsv"), sum))
awk -F '\t' '
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
    { rate[$1] += $column["rate"]; group[$1] = $column["group"] }
    END {
        for (person in rate) { g = group[person]; n[g]++; sum[g] += rate[person]; squares[g] += rate[person] ^ 2 }
        for (g in n) { mean[g] = sum[g] / n[g]; variance += (squares[g] - n[g] * mean[g] ^ 2) / (n[g] - 1) / n[g] }
        print "patient\tcontrol\tdifference\tstandard_error"
        printf "%.2f\t%.2f\t%.2f\t%.2f\n", mean["patient"], mean["control"], mean["patient"] - mean["control"], sqrt(variance > 0 ? variance : 0)
    }' out/group_networks.tsv >difference.tsv

echo "Significant moments a minute:"
cat difference.tsv
