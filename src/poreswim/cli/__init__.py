"""The `poreswim` command. It alone, in this package, knows Snakemake."""
