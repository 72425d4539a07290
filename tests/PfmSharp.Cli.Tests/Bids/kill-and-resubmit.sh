#!/usr/bin/env bash
# Submits the study in this folder, kills the task that works on sub-04, and submits it again. One-node-slurm.sh runs it.
set -euo pipefail
confounds=fmriprep/sub-04/func/sub-04_task-rest_desc-confounds_timeseries.tsv
drain() { await '[[ -z $(squeue -h) ]]'; }

# A pipe in place of its confounds holds that task in the middle of its run.
scontrol update PartitionName=main State=DOWN
pfm bids fmriprep out participant --slurm --slurm-option "comment=it's \$(touch ran) #1" >jobs
array=$(head -n 1 jobs)
squeue -h -r -j "$array" -o '%K %k' >tasks
mv "$confounds" kept
mkfifo "$confounds"
scontrol update PartitionName=main State=UP
await '[[ -d out/sub-04/.sub-04_task-rest_space-T1w_detect ]]'
scancel --full --signal=KILL "${array}_1"
drain
cp out/group.tsv first.tsv

mv kept "$confounds"
touch resubmitted
pfm bids fmriprep out participant --slurm-script again.sh
sbatch again.sh
drain
