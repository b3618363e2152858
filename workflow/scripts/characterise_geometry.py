from poreswim.job import job
from poreswim.media.characterise import characterise
from poreswim.media.medium import load_medium
from poreswim.physics.rod import Rod

settings = snakemake.params.settings
with job(snakemake.log[0], f"media.{snakemake.wildcards.medium}"):
    medium = load_medium(snakemake.input.geometry)
    found = characterise(medium, Rod(**settings["rod"]), **settings["options"], threads=snakemake.threads)
    found.save(snakemake.output.characterisation, {**settings, "medium": medium.digest})
