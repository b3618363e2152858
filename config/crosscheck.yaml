# What the target `crosscheck` runs on both engines. Errors are taken over agents, so one replica is enough.
study: crosscheck
simulation: {agents: 128, warmup: 4 s, duration: 24 s}
fit: {window: [2.5 s, 8 s]}

media:
  bulk: {spheres: 0, box: 40 um}
  loose: {porosity: 0.73, box: 40 um}
  narrow: {porosity: 0.45, box: 40 um}
  chip: {pillars: square, pitch: 8 um, pillar_diameter: 5 um, disorder: 1 um, depth: 3 um, box: 16 um}

swimmers:
  sticky: {pattern: run_and_tumble, attachment_rate: 2 /s, detachment_rate: 1 /s}
  climber: {pattern: run_and_tumble, chemotaxis: brown_berg}

sweeps:
  - name: engines
    media: [bulk, loose, narrow, chip]
    swimmers: [straight, run_and_reverse, run_and_tumble, run_reverse_flick, reverse_when_stuck]
    replicas: 1
  - name: settling
    media: [bulk, loose]
    swimmers: [run_and_reverse]
    settling: {along: -z, speed: 10 um/s}
    replicas: 1
  - name: column
    media: [loose]
    swimmers: [run_and_reverse, sticky]
    column: {length: 30 um}
    replicas: 1
  - name: chemotaxis
    media: [bulk, loose]
    swimmers: [climber]
    attractant: {along: y, concentration: 100 uM, gradient: 60 uM/mm}
    replicas: 1
  - name: alignment
    media: [bulk, loose]
    swimmers: [straight]
    alignment: {along: z, rate: 1.5 /s}
    replicas: 1
