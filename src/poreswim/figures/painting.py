"""The released path of `poreswim.plotting.painting`."""

from poreswim.plotting.painting import *  # noqa: F403
