# Ready swimmers. docs/cells.md gives the source of each number, and marks those that we could not check.
e_coli:
  agent: {length: 2.5 um, radius: 0.44 um, speed: 14.2 um/s, speed_spread: 3.4 um/s, rotational_diffusivity: 0.057 /s}
  pattern:
    parameters: {run_time: 0.86 s, tumble_time: 0.14 s, tumble_diffusivity: 3.5 /s}
    phases:
      run: {action: swim, duration: {law: exponential, mean: run_time}, next: tumble}
      tumble:
        action: turn
        duration: {law: exponential, mean: tumble_time}
        angle: {law: diffusive, diffusivity: tumble_diffusivity}
        next: run

p_putida:
  agent: {length: 2 um, radius: 0.4 um, speed: 38.3 um/s, rotational_diffusivity: 0.023 /s}
  pattern:
    parameters: {run_time: 1.13 s, slow_speed: 19.4 um/s}
    phases:
      fast: {action: swim, duration: {law: exponential, mean: run_time}, next: to_slow}
      to_slow: {action: reverse, next: slow}
      slow: {action: swim, speed: slow_speed, duration: {law: exponential, mean: run_time}, next: to_fast}
      to_fast: {action: reverse, next: fast}

v_alginolyticus:
  agent: {length: 3.2 um, radius: 0.6 um, speed: 46.5 um/s}
  pattern:
    parameters: {forward_time: 0.43 s, backward_time: 0.53 s, flick_time: 0.05 s, flick_angle: 90 deg}
    phases:
      forward: {action: swim, duration: {law: exponential, mean: forward_time}, next: reverse}
      reverse: {action: reverse, next: backward}
      backward: {action: swim, duration: {law: exponential, mean: backward_time}, next: resume}
      resume: {action: reverse, next: flick}
      flick:
        action: turn
        duration: {law: fixed, value: flick_time}
        angle: {law: fixed, value: flick_angle}
        next: forward

chlamydomonas:
  agent: {length: 10 um, radius: 5 um, speed: 106 um/s, rotational_diffusivity: 0.05 /s}
  pattern:
    parameters: {run_time: 11.2 s, turn_time: 2 s}
    phases:
      run: {action: swim, duration: {law: exponential, mean: run_time}, next: turn}
      turn: {action: turn, duration: {law: fixed, value: turn_time}, angle: {law: isotropic}, next: run}
