# The study, and a stage for each rule. What they know comes from poreswim.jobs and poreswim.paper.jobs.

from poreswim.jobs import catalog, experiments, pictures
from poreswim.jobs.rules import CROSSCHECK, Session, Stage
from poreswim.paper import jobs as paper
from poreswim.study import layout

SESSION = Session(workflow, config, paper.leftovers)
# Snakemake would build the file's environment from a copy, whose relative paths lead nowhere. So jobs use it by name.
CONDA_ENVIRONMENT = "poreswim" if SESSION.uses_conda else "../envs/environment.yaml"
# Under `script:`, Snakemake would make a result again whenever its script is newer, as after any reinstall.
RUN = "{params.command} {log:q} {threads}"
ESPRESSO_MODULES = SESSION.plan.study.espresso.modules

GEOMETRY = Stage(SESSION, catalog.geometry, batch="geometries")
CHARACTERISATION = Stage(SESSION, catalog.characterisation, batch="characterisations")
ESPRESSO_CHECK = Stage(SESSION, catalog.espresso_check)
SIMULATION = Stage(SESSION, catalog.simulation, batch="simulations")
FIT = Stage(SESSION, catalog.fit)
TABLE = Stage(SESSION, catalog.table)
WARNINGS = Stage(SESSION, catalog.warnings)
WALL_TIMES = Stage(SESSION, catalog.wall_times)
FIGURE = Stage(SESSION, paper.figure)
SUMMARY = Stage(SESSION, paper.summary)
WHEREABOUTS = Stage(SESSION, pictures.whereabouts)
MOVIE = Stage(SESSION, pictures.movie)
SAMPLE_EXPORT = Stage(SESSION, catalog.sample_export)
TRACKS_EXPORT = Stage(SESSION, catalog.tracks_export)
CLAIMS = Stage(SESSION, paper.claims)
SLICE = Stage(SESSION, paper.nearest_slice)
EXAMPLES = Stage(SESSION, paper.examples)
MEASURED_MSD = Stage(SESSION, experiments.measured_msd)
EXPERIMENT = Stage(SESSION, experiments.comparison)
COMPARISON = Stage(SESSION, catalog.comparison)
VERDICT = Stage(SESSION, catalog.verdict, study=CROSSCHECK)


wildcard_constraints:
    study=SESSION.study_names,
    engine="|".join(catalog.ENGINES),
    medium=r"[\w.-]+",
    swimmer=r"[\w.-]+",
    geometry=r"fixed|replica_\d+",
    replica=r"\d+",
    replicas=r"\d+",
