# The quick study: the paper's physics and box, with fewer media and replicas, and shorter runs of more agents.
study: quick
simulation: {agents: 160, warmup: 30 s, duration: 300 s}
characterisation: {voxel_size: 0.4 um}

media:
  bulk: {spheres: 0}
  n310: {spheres: 310}
  n610: {spheres: 610}
  n1500: {spheres: 1500}

sweeps:
  - name: pore_size
    media: [bulk, n310, n610, n1500]
    swimmers: [straight, run_and_reverse, run_and_tumble, run_reverse_flick, reverse_when_stuck]
    replicas: 3
  - name: run_time
    media: [n310, n1500]
    swimmers: [run_and_reverse, run_and_tumble, run_reverse_flick]
    replicas: 3
    vary: {run_time: [0.2 s, 1 s, 5 s]}
