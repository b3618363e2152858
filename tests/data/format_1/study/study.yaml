study: old
simulation: {agents: 2, warmup: 0 s, duration: 1 s}
fit: {window: [0.1 s, 0.5 s]}
characterisation: {voxel_size: 1.25 um}
media: {rock: {spheres: 8, box: 20 um}}
sweeps: [{name: a, media: [rock], swimmers: [run_and_tumble], replicas: 2}]
