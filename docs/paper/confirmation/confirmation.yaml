# A second test of the paper's 13 claims, on fresh seeds and geometries. docs/paper/README.md has its verdicts.
# Swimmers that traps can hold run for the paper's 6600 s, in many geometries. Those that settle within seconds run
# for less, with more agents. Each sweep is in parts, so that the effort goes where a claim is open.
study: confirmation
seed: 2026
simulation: {agents: 32, warmup: 600 s, duration: 6000 s}

media:
  bulk: {spheres: 0}
  n50: {spheres: 50}
  n150: {spheres: 150}
  n220: {spheres: 220}
  n310: {spheres: 310}
  n450: {spheres: 450}
  n610: {spheres: 610}
  n800: {spheres: 800}
  n1000: {spheres: 1000}
  n1250: {spheres: 1250}
  n1500: {spheres: 1500}
  n1650: {spheres: 1650}
  n1800: {spheres: 1800}
  n2000: {spheres: 2000}
  n2250: {spheres: 2250}
  n2500: {spheres: 2500}
  n2650: {spheres: 2650}
  n2800: {spheres: 2800}
  n2950: {spheres: 2950}
  n3100: {spheres: 3100}
  n3300: {spheres: 3300}
  large40: {spheres: 40, sphere_radius: 10 um}
  large60: {spheres: 60, sphere_radius: 10 um}
  large80: {spheres: 80, sphere_radius: 10 um}
  large110: {spheres: 110, sphere_radius: 10 um}
  large150: {spheres: 150, sphere_radius: 10 um}
  large190: {spheres: 190, sphere_radius: 10 um}
  large250: {spheres: 250, sphere_radius: 10 um}
  large320: {spheres: 320, sphere_radius: 10 um}

sweeps:
  - name: pore_size
    media: [bulk]
    swimmers: [straight, run_and_reverse, run_and_tumble, run_reverse_flick, reverse_when_stuck]
    replicas: 10
    simulation: {agents: 96, warmup: 100 s, duration: 1000 s}
  - name: reversing in open media
    part_of: pore_size
    media: [n50, n150, n220, n310, n450, n610, n800, n1000, n1250]
    swimmers: [run_and_reverse, run_reverse_flick, reverse_when_stuck]
    replicas: 6
    characterised: 2
    simulation: {agents: 96, warmup: 100 s, duration: 1000 s}
  - name: rare traps
    part_of: pore_size
    media: [n50, n150, n220, n450, n610]
    swimmers: [straight, run_and_tumble]
    replicas: 12
    characterised: 2
  - name: rare traps at 6 um
    part_of: pore_size
    media: [n310]
    swimmers: [straight, run_and_tumble]
    replicas: 30
    characterised: 2
  - name: common traps
    part_of: pore_size
    media: [n800, n1000, n1250]
    swimmers: [straight, run_and_tumble]
    replicas: 4
    characterised: 2
  - name: common traps in tight media
    part_of: pore_size
    media: [n1500, n2000]
    swimmers: [straight, run_and_tumble]
    replicas: 4
    characterised: 3
  - name: reversing in tight media
    part_of: pore_size
    media: [n1500, n1650, n1800, n2000]
    swimmers: [run_and_reverse, run_reverse_flick, reverse_when_stuck]
    replicas: 6
    characterised: 3
  - name: the end of percolation
    part_of: pore_size
    media: [n2250, n2500, n3300]
    swimmers: [run_and_reverse]
    replicas: 5
  - name: where the void splits
    part_of: pore_size
    media: [n2650, n2800, n2950, n3100]
    swimmers: [run_and_reverse]
    replicas: 32

  - name: run_time
    media: [n310, n610]
    swimmers: [run_and_reverse, run_reverse_flick]
    replicas: 6
    characterised: 2
    simulation: {agents: 96, warmup: 100 s, duration: 1000 s}
    vary: {run_time: [0.03 s, 0.1 s, 0.25 s, 0.5 s, 1 s]}
  - name: short runs at 2 um
    part_of: run_time
    media: [n1500]
    swimmers: [run_and_reverse, run_reverse_flick]
    replicas: 4
    characterised: 3
    simulation: {agents: 96, warmup: 100 s, duration: 1000 s}
    vary: {run_time: [0.03 s, 0.1 s, 0.3 s]}
  - name: crossing at 6 um
    part_of: run_time
    media: [n310]
    swimmers: [run_and_reverse, run_reverse_flick]
    replicas: 6
    characterised: 2
    simulation: {agents: 64, warmup: 250 s, duration: 2500 s}
    vary: {run_time: [2.5 s, 5 s]}
  - name: optimum at 6 um
    part_of: run_time
    media: [n310]
    swimmers: [run_and_reverse, run_reverse_flick]
    replicas: 8
    characterised: 2
    simulation: {agents: 64}
    fit: {window: [150 s, 450 s]}
    vary: {run_time: [10 s, 17 s, 30 s, 52 s, 90 s]}
  - name: optimum at 4 um
    part_of: run_time
    media: [n610]
    swimmers: [run_and_reverse, run_reverse_flick]
    replicas: 9
    characterised: 2
    simulation: {agents: 96}
    vary: {run_time: [3.5 s, 5.5 s, 8.5 s, 12 s, 20 s]}
  - name: optimum at 2 um
    part_of: run_time
    media: [n1500]
    swimmers: [run_and_reverse, run_reverse_flick]
    replicas: 7
    characterised: 3
    simulation: {agents: 64, warmup: 250 s, duration: 2500 s}
    vary: {run_time: [0.8 s, 1.3 s, 2 s, 3.2 s, 5 s]}
  - name: long runs
    part_of: run_time
    media: [n310, n610]
    swimmers: [run_and_reverse, run_reverse_flick, run_and_tumble]
    replicas: 6
    characterised: 2
    vary: {run_time: [200 s, 2000 s]}
  - name: long runs at 2 um
    part_of: run_time
    media: [n1500]
    swimmers: [run_and_reverse, run_reverse_flick]
    replicas: 4
    characterised: 3
    vary: {run_time: [30 s, 500 s]}
  - name: tumbling at 6 um
    part_of: run_time
    media: [n310]
    swimmers: [run_and_tumble]
    replicas: 30
    characterised: 2
    vary: {run_time: [1 s, 2.5 s, 5 s, 10 s, 22 s]}
  - name: tumbling at 4 um
    part_of: run_time
    media: [n610]
    swimmers: [run_and_tumble]
    replicas: 12
    characterised: 2
    vary: {run_time: [2.5 s, 6 s]}
  - name: tumbling near its crossing at 4 um
    part_of: run_time
    media: [n610]
    swimmers: [run_and_tumble]
    replicas: 90
    characterised: 2
    simulation: {agents: 16}
    vary: {run_time: [0.25 s, 0.5 s, 1 s]}
  - name: quick tumbling
    part_of: run_time
    media: [n310, n610]
    swimmers: [run_and_tumble]
    replicas: 5
    characterised: 2
    vary: {run_time: [0.03 s, 0.1 s]}
  - name: tumbling at 2 um
    part_of: run_time
    media: [n1500]
    swimmers: [run_and_tumble]
    replicas: 8
    characterised: 3
    vary: {run_time: [0.03 s, 0.15 s, 1 s]}

  - name: large_spheres
    media: [large40, large60, large80, large110, large150, large190, large250, large320]
    swimmers: [run_and_reverse, run_reverse_flick, reverse_when_stuck]
    replicas: 5
    characterised: 2
    simulation: {warmup: 300 s, duration: 3000 s}
  - name: traps among large spheres
    part_of: large_spheres
    media: [large40, large60, large80, large110, large150, large190, large250, large320]
    swimmers: [straight, run_and_tumble]
    replicas: 4
    characterised: 2
