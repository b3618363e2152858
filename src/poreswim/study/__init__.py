"""Study files: reading, checking, and the plan of runs."""
