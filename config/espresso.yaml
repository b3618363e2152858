# A small study that feeds all eight figures on ESPResSo. Its runs are short, so its errors are large.
study: espresso
engine: espresso
simulation: {agents: 20, warmup: 2 s, duration: 24 s}
fit: {window: [2.5 s, 8 s]}

media:
  bulk: {spheres: 0, box: 40 um}
  loose: {porosity: 0.73, box: 40 um}
  medium: {porosity: 0.5, box: 40 um}
  tight: {porosity: 0.22, box: 40 um}

sweeps:
  - name: pore_size
    media: [bulk, loose, medium, tight]
    swimmers: [straight, run_and_reverse, run_and_tumble, run_reverse_flick, reverse_when_stuck]
    replicas: 2
  - name: run_time
    media: [loose, tight]
    swimmers: [run_and_reverse, run_and_tumble, run_reverse_flick]
    replicas: 2
    vary: {run_time: [0.2 s, 1 s, 5 s]}
