from poreswim.jobs.frame import running

with running() as task:
    from poreswim.analysis.csv_files import write_warnings

    write_warnings(task.settings["warnings"], task.output)
