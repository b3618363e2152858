from poreswim.jobs.frame import running

with running() as task:
    from poreswim.analysis.csv_files import write_table
    from poreswim.observables.tables import CASE_TABLES

    write_table(CASE_TABLES[task.settings["table"]](task.settings["cases"]), task.output)
