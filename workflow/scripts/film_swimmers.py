"""Animate the swimmers of one medium, side by side."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.fields.environment import Environment
    from poreswim.figures.movie import save_movie
    from poreswim.media.medium import load_medium
    from poreswim.model.run import Run

    swimmers = task.settings["swimmers"]
    runs = {swimmer["name"]: Run.from_dict(swimmer["run"]) for swimmer in swimmers}
    medium = load_medium(task.settings["geometry"])
    places = {each["name"]: Environment.stored(medium, each["conditions"], each["solutions"]) for each in swimmers}
    save_movie(medium, runs, task.output, environments=places)
