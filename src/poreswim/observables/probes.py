"""When a result in an image differs from that of a probe: the same run, between walls that are placed otherwise."""

TOLERANCE = 0.2  # relative
SIGNIFICANT = 2.0  # standard errors
