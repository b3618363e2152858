# Snakemake lays this over any --profile, key by key. So it names no executor, cores or resources.
rerun-incomplete: true
# Each stage's params hold a fingerprint of its code. Snakemake's own triggers for code and software would
# rerun every simulation after a reinstall, or after an edit to the environment modules.
rerun-triggers: [mtime, params, input]
# The default scheduler starts a solver for every batch of jobs, which takes longer than many of ours.
scheduler: greedy
# The workflow takes a lock of its own, which a killed run cannot leave behind.
nolock: true
