# The study, and a stage for each rule. docs/architecture.md says how a job comes to run.
#
# A stage knows what the study wants of a job, given its wildcards:
#   reads(OUTPUT)  is an input function, which names those files of an earlier rule that the job needs
#   identity       is a digest of all that its result is made from
#   script         is the start of its command, which hands its settings to workflow/scripts/<rule>.py
# Costly outputs are marked with update(), so that Snakemake does not delete them before their job. Unless that job
# is forced, it returns at once if the file has the wanted identity.

from poreswim.fields.registry import SOLVED
from poreswim.jobs import catalog, experiments, pictures
from poreswim.jobs.rules import CROSSCHECK, Stage, open_session
from poreswim.observables import registry
from poreswim.paper import jobs as paper
from poreswim.study import layout
from poreswim.study.sources import ENVIRONMENT_FILE

SESSION = open_session(workflow, config)

GEOMETRY = Stage(SESSION, catalog.geometry, layout.GEOMETRY, batch="geometries")
CHARACTERISATION = Stage(SESSION, catalog.characterisation, layout.CHARACTERISATION, batch="characterisations")
SOLUTION = Stage(SESSION, catalog.solution, layout.SOLUTION, batch="solutions")
ESPRESSO_CHECK = Stage(SESSION, catalog.espresso_check)
SIMULATION = Stage(SESSION, catalog.simulation, layout.TRAJECTORY, batch="simulations")
FIT = Stage(SESSION, catalog.fit, layout.FIT)
TABLE = Stage(SESSION, catalog.table, layout.TABLE)
WARNINGS = Stage(SESSION, catalog.warnings, layout.WARNINGS)
WALL_TIMES = Stage(SESSION, catalog.wall_times, layout.WALL_TIMES)
FIGURE = Stage(SESSION, paper.figure, *(layout.FIGURE.replace("{extension}", each) for each in catalog.FORMATS))
SUMMARY = Stage(SESSION, paper.summary, layout.SUMMARY)
WHEREABOUTS = Stage(SESSION, pictures.whereabouts, layout.WHEREABOUTS)
MOVIE = Stage(SESSION, pictures.movie, layout.MOVIE)
SAMPLE_EXPORT = Stage(SESSION, catalog.sample_export, layout.SAMPLE)
TRACKS_EXPORT = Stage(SESSION, catalog.tracks_export, layout.TRACKS)
CLAIMS = Stage(SESSION, paper.claims, paper.CLAIMS)
SLICE = Stage(SESSION, paper.nearest_slice, paper.SLICE)
EXAMPLES = Stage(SESSION, paper.examples, paper.EXAMPLES)
MEASURED_MSD = Stage(SESSION, experiments.measured_msd, layout.TABLE.replace("{table}", "measured_msd"))
EXPERIMENT = Stage(SESSION, experiments.comparison, layout.TABLE.replace("{table}", "experiment"))
COMPARISON = Stage(SESSION, catalog.comparison, layout.TABLE.replace("{table}", "crosscheck"))
VERDICT = Stage(SESSION, catalog.verdict, layout.VERDICT)

# Results that no longer match the study are set aside here, before Snakemake looks at any file.
SESSION.put_in_order()

STUDIES = SESSION.studies  # the files of other studies are plain inputs
STUDIES_TO_FIT = SESSION.studies_to_fit()
FIGURE_NAMES = "|".join(
    [*paper.STEMS, "ranking", "crosscheck", "experiment", *(kind + r"_[\w-]+" for kind in registry.FIGURES)]
)
ESPRESSO_MODULES = SESSION.plan.study.espresso.modules
# Snakemake would build the file's environment from a copy, whose relative paths lead nowhere. So jobs use it by name.
CONDA_ENVIRONMENT = "poreswim" if "conda" in SESSION.invocation.deployments else str(ENVIRONMENT_FILE)
