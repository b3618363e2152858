# The quick study: the paper's physics, with fewer media, replicas and agents, shorter runs and a smaller box.
study: quick
simulation: {agents: 64, warmup: 30 s, duration: 300 s}

media:
  bulk: {spheres: 0}
  wide: {porosity: 0.9, box: 50 um}
  loose: {porosity: 0.73, box: 50 um}
  medium: {porosity: 0.54, box: 50 um}
  tight: {porosity: 0.22, box: 50 um}

sweeps:
  - name: pore_size
    media: [bulk, wide, loose, medium, tight]
    swimmers: [straight, run_and_reverse, run_and_tumble, run_reverse_flick, reverse_when_stuck]
    replicas: 3
  - name: run_time
    media: [loose, medium, tight]
    swimmers: [run_and_reverse, run_and_tumble, run_reverse_flick]
    replicas: 2
    vary: {run_time: [0.2 s, 1 s, 5 s]}
