from poreswim.jobs.frame import running

with running() as task:
    from poreswim.figures.movie import save_movie
    from poreswim.media.medium import load_medium
    from poreswim.model.run import Run

    runs = {swimmer["name"]: Run.from_dict(swimmer["run"]) for swimmer in task.settings["swimmers"]}
    save_movie(load_medium(task.settings["geometry"]), runs, task.output)
