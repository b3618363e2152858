# Three patterns that are not built in, beside two that are. See docs/patterns.md.
study: own_patterns
simulation: {agents: 100, warmup: 30 s, duration: 300 s}

media:
  loose: {spheres: 310}
  tight: {spheres: 1500}

patterns:
  # The paper's reading of Kurzthaler et al.: half of the tumbles are reversals.
  run_and_tumble_or_reverse:
    parameters: {run_time: 1 s, reversal_chance: 0.5}
    phases:
      run:
        action: swim
        duration: {law: exponential, mean: run_time}
        next: {reverse: reversal_chance, tumble: rest}
      reverse: {action: reverse, next: run}
      tumble:
        action: turn
        duration: {law: exponential, mean: 0.1 s}
        angle: {law: diffusive, diffusivity: 5 /s}
        next: run

  # While it rests, thermal motion alone can turn it away from a wall.
  stop_and_go:
    parameters: {run_time: 1 s, stop_time: 0.5 s}
    phases:
      go: {action: swim, duration: {law: exponential, mean: run_time}, next: stop}
      stop: {action: pause, duration: {law: gamma, mean: stop_time, shape: 3}, next: go}

  reverse_when_slow:
    parameters: {memory: 0.1 s, slow: 7 um/s}
    phases:
      run: {action: swim, until: {sensor: speed, memory: memory, below: slow}, next: reverse}
      reverse: {action: reverse, next: run}

sweeps:
  - name: pore_size
    media: [loose, tight]
    swimmers: [run_and_tumble_or_reverse, stop_and_go, reverse_when_slow, run_and_reverse, reverse_when_stuck]
    replicas: 3
