from poreswim.jobs.frame import running

with running() as task:
    from poreswim.model.scales import Scales
    from poreswim.observables.case import measure_case
    from poreswim.support.errors import PoreswimError

    result = measure_case(
        list(task.settings["runs"]),
        task.settings["window"],
        task.settings["scales"] and Scales(**task.settings["scales"]),
    )
    if result.provenance["made_from"]["runs"] != list(task.settings["runs"].values()):
        raise PoreswimError(f"the runs behind {task.output} changed while the workflow ran. Run it again.")
    result.save(task.output)
