"""The released path of `poreswim.plotting.section`."""

from poreswim.plotting.section import *  # noqa: F403
