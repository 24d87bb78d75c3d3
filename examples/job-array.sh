#!/bin/sh
#SBATCH --job-name=rsmar-sweep
#SBATCH --array=1-8
#SBATCH --cpus-per-task=2
#
# Spreads a sweep over a Slurm job array, then gathers it:
#   job=$(sbatch --parsable examples/job-array.sh sweep.json)
#   sbatch --dependency="afterany:$job" --wrap 'rsmar run sweep.json'
# A task that was killed can be submitted again: finished curves are reused.
export OMP_NUM_THREADS="${SLURM_CPUS_PER_TASK:-1}"
exec rsmar run "$1" --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-8}"
