"""The released path of `poreswim.plotting.lettering`."""

from poreswim.plotting.lettering import *  # noqa: F403
