from poreswim.jobs.frame import running

with running() as task:
    from poreswim.media.characterise import characterise
    from poreswim.media.medium import load_medium
    from poreswim.model.rod import Rod

    medium, method = load_medium(task.settings["geometry"]), task.settings["method"]
    found = characterise(medium, Rod(**method["rod"]), **method["options"], threads=task.threads)
    found.save(task.output, {**method, "medium": medium.digest})
