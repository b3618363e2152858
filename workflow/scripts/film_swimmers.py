"""Animate the swimmers of one medium, side by side."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.fields.conditions import Conditions
    from poreswim.figures.movie import save_movie
    from poreswim.media.medium import load_medium
    from poreswim.model.run import Run

    swimmers = task.settings["swimmers"]
    runs = {swimmer["name"]: Run.from_dict(swimmer["run"]) for swimmer in swimmers}
    conditions = {swimmer["name"]: Conditions.from_dict(swimmer["conditions"]) for swimmer in swimmers}
    save_movie(load_medium(task.settings["geometry"]), runs, task.output, conditions=conditions)
