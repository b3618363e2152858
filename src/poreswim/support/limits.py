"""The largest study that is accepted. Beyond these, a typing mistake is likelier than a plan."""

MAX_AGENTS = 100_000
MAX_SPHERES = 2_000_000
MAX_RUNS = 50_000
MAX_AGENT_STEPS = 1e14  # in one run
MAX_VOXELS = 1200**3
MAX_SENSOR_BYTES = 2e9
MAX_VALUES_IN_A_FILE = 4 * MAX_VOXELS  # with all its channels and frames
MAX_UNPACKED_BYTES = 20e9
