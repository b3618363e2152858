# Do the time step and the inflated mass matter? docs/validation.md has the commands and results.
study: numerics
simulation: {agents: 200, warmup: 30 s, duration: 300 s}

media:
  loose: {spheres: 310}
  tight: {spheres: 1500}

sweeps:
  - {name: loose, media: [loose], swimmers: [run_and_tumble], replicas: 5}
  - {name: tight, media: [tight], swimmers: [run_and_reverse, reverse_when_stuck], replicas: 5}
