"""Swim the single tracks of figure 3."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.analysis.csv_files import write_table
    from poreswim.model.run import Run
    from poreswim.paper.figure_data import free_trajectories

    runs = {name: Run.from_dict(run) for name, run in task.settings["runs"].items()}
    write_table(free_trajectories(runs, task.settings["engine"], task.settings["executable"]), task.output)
