"""Runs in ESPResSo's interpreter, with nothing but numpy beside it, and does what the engine asks.

After a greeting line, requests come on standard input and replies go to standard output, all as float64. A
request is (steps, number of commands) and then the commands. The reply is the poses, or for 0 steps the motion.
"""

import json
import os
import sys

GREETING = b"poreswim-espresso "


def main() -> None:
    """Greet the engine, build its model, and answer its requests until the input closes."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever ESPResSo prints goes to the log
    requests = sys.stdin.buffer

    import espressomd
    import espressomd.version
    import numpy as np

    installed = {"version": espressomd.version.friendly(), "features": espressomd.features()}
    replies.write(b"\n" + GREETING + json.dumps(installed).encode() + b"\n")
    replies.flush()
    model = requests.readline()
    if not model:
        return

    from rods import Rods

    rods = Rods(json.loads(model))
    while len(header := requests.read(16)) == 16:
        steps, count = (int(number) for number in np.frombuffer(header))
        rods.drive(np.frombuffer(requests.read(48 * count)).reshape(count, 6))
        if steps:
            rods.run(steps)
        replies.write((rods.poses() if steps else rods.motion()).tobytes())
        replies.flush()


if __name__ == "__main__":
    main()
