# The paper's five patterns, in the words that any study file can use under `patterns`.
straight:
  phases:
    run: {action: swim}

run_and_reverse:
  parameters: {run_time: 1 s}
  phases:
    run: {action: swim, duration: {law: exponential, mean: run_time}, next: reverse}
    reverse: {action: reverse, next: run}

run_and_tumble:
  parameters: {run_time: 1 s, tumble_time: 0.1 s, tumble_diffusivity: 5 /s}
  phases:
    run: {action: swim, duration: {law: exponential, mean: run_time}, next: tumble}
    tumble:
      action: turn
      duration: {law: exponential, mean: tumble_time}
      angle: {law: diffusive, diffusivity: tumble_diffusivity}
      next: run

run_reverse_flick:
  parameters: {run_time: 1 s, flick_time: 0.1 s, flick_angle: 90 deg}
  phases:
    run: {action: swim, duration: {law: exponential, mean: run_time}, next: reverse}
    reverse: {action: reverse, next: run_back}
    run_back: {action: swim, duration: {law: exponential, mean: run_time}, next: flick}
    flick:
      action: turn
      duration: {law: fixed, value: flick_time}
      angle: {law: fixed, value: flick_angle}
      next: run

reverse_when_stuck:
  parameters: {memory: 1 s, threshold: length}
  phases:
    run: {action: swim, until: {sensor: displacement, memory: memory, below: threshold}, next: reverse}
    reverse: {action: reverse, next: run}
