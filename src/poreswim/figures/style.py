"""The released path of `poreswim.plotting.style`."""

from poreswim.plotting.style import *  # noqa: F403
