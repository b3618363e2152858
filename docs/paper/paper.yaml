# Lohrmann & Holm's study in full. Every setting that is left out takes the paper's value.
study: paper
simulation: {agents: 100, warmup: 600 s, duration: 6000 s}

media:
  bulk: {spheres: 0}
  n50: {spheres: 50}
  n150: {spheres: 150}
  n310: {spheres: 310}
  n450: {spheres: 450}
  n610: {spheres: 610}
  n800: {spheres: 800}
  n1000: {spheres: 1000}
  n1250: {spheres: 1250}
  n1500: {spheres: 1500}
  n2000: {spheres: 2000}
  n2500: {spheres: 2500}
  n3000: {spheres: 3000}
  # At the same porosity, spheres of twice the radius leave pores twice as wide.
  large80: {spheres: 80, sphere_radius: 10 um}
  large150: {spheres: 150, sphere_radius: 10 um}
  large250: {spheres: 250, sphere_radius: 10 um}
  large375: {spheres: 375, sphere_radius: 10 um}

sweeps:
  - name: pore_size
    media: [bulk, n50, n150, n310, n450, n610, n800, n1000, n1250, n1500, n2000, n2500, n3000]
    swimmers: [straight, run_and_reverse, run_and_tumble, run_reverse_flick, reverse_when_stuck]
    replicas: 7
  - name: run_time
    media: [n310, n610, n1500]
    swimmers: [run_and_reverse, run_and_tumble, run_reverse_flick]
    replicas: 5
    vary: {run_time: [0.03 s, 0.1 s, 0.3 s, 1 s, 3 s, 10 s, 30 s, 100 s, 500 s, 2000 s]}
  - name: large_spheres
    media: [large80, large150, large250, large375]
    swimmers: [straight, run_and_reverse, run_and_tumble, run_reverse_flick, reverse_when_stuck]
    replicas: 3
