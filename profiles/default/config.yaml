# Snakemake lays this over any --profile, key by key. So it names no executor, cores or resources.
# Nothing here changes a result: without it, the workflow is only slower, and its report lacks the jobs' times.

# Results carry their own identity, and appear whole or not at all.
rerun-triggers: [mtime]
ignore-incomplete: true
# The default scheduler starts a solver for every batch of jobs, which takes longer than many of ours.
scheduler: greedy
# It would otherwise weigh every waiting job whenever one has finished.
scheduler-subsample: 200
# The workflow takes a lock of its own, which a killed run cannot leave behind.
nolock: true
