# Set your partition and account: see docs/clusters.md.
executor: slurm
jobs: 200
local-cores: 2
retries: 2
latency-wait: 60
scheduler: greedy

# Short jobs go to the queue in batches. The plugin runs a batch's members in turn; a limit of one `turn`
# for each submitted job makes Snakemake size it so too: times add up, cores and memory do not.
group-components:
  - simulations=12
  - characterisations=12
  - solutions=12
  - geometries=100
resources:
  - turn=1
set-resource-scopes:
  - turn=local
