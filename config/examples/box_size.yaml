# Does the box's size matter? docs/validation.md has the results.
study: box_size
simulation: {agents: 100, warmup: 30 s, duration: 300 s}

media:
  box40: {porosity: 0.216, box: 40 um}
  box80: {porosity: 0.216, box: 80 um}
  box160: {porosity: 0.216, box: 160 um}

sweeps:
  - {name: box, media: [box40, box80, box160], swimmers: [run_and_reverse], replicas: 7}
