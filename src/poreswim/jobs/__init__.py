"""For each stage of the workflow, one job: its identity, inputs, outputs and cost."""
