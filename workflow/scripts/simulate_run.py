import os

from poreswim.jobs.frame import FORCED, running

with running() as task:
    from poreswim.engines.simulate import simulate
    from poreswim.fields.conditions import Conditions
    from poreswim.fields.environment import Environment
    from poreswim.media.medium import load_medium
    from poreswim.model.run import Run

    simulate(
        Environment(load_medium(task.settings["geometry"]), Conditions.from_dict(task.settings["conditions"])),
        Run.from_dict(task.settings["run"]),
        task.output,
        threads=task.threads,
        keep=not os.environ.get(FORCED),
        **task.settings["options"],
    )
