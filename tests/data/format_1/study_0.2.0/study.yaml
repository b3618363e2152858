study: old
simulation: {agents: 4, warmup: 0.5 s, duration: 4 s}
fit: {window: [0.5 s, 2 s]}
characterisation: {voxel_size: 1 um}
media:
  rock: {spheres: 8, box: 20 um}
  chip: {pillars: square, pitch: 8 um, pillar_diameter: 5 um, disorder: 1 um, depth: 3 um, box: 16 um}
swimmers:
  cell: {pattern: run_and_reverse, speed: 20 um/s, speed_spread: 3 um/s, rotational_diffusivity: 0.2 /s}
sweeps:
  - {name: kept, media: [rock, chip], swimmers: [run_and_tumble, cell], replicas: 1}
