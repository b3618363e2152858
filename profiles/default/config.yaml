# Snakemake lays this over any --profile, key by key. So it names no executor, cores or resources.
# Nothing here changes a result.

# With these two, the same command goes on after a kill. The workflow takes a lock of its own, which ends with it.
rerun-incomplete: true
nolock: true
# The default scheduler starts a solver for every batch of jobs, which takes longer than many of ours.
scheduler: greedy
# It would otherwise weigh every waiting job whenever one has finished.
scheduler-subsample: 200
