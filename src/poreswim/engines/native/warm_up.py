"""Load the kernel for each law of contact, or compile it, before any run needs it."""

from contextlib import closing

import numpy as np

from poreswim.engines.native.engine import NativeEngine
from poreswim.engines.run import draw_start
from poreswim.media.base import Medium
from poreswim.media.masks import Mask
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels
from poreswim.model.run import Run
from poreswim.model.settings import Simulation
from poreswim.motility.pattern import Pattern, Phase
from poreswim.support.provenance import code_fingerprint, versions


def _prepare(medium: Medium) -> None:
    run = Run(Pattern((Phase("swim"),)), simulation=Simulation(agents=1))
    with closing(NativeEngine(medium, run)) as engine:
        engine.restore(engine.initial_state(draw_start(medium, run)))
    code_fingerprint("native")
    versions("numba", "h5py")


def spheres() -> None:
    """Prepare the kernel for equal spheres."""
    _prepare(Spheres.random(1))


def field() -> None:
    """Prepare the kernel for an image."""
    _prepare(Voxels(np.full((16, 16, 16), 10.0), (1.0, 1.0, 1.0)))


def pillars() -> None:
    """Prepare the kernel for a chip with pillars."""
    _prepare(Pillars(np.zeros((1, 2)), 1.0, (20.0, 20.0), 5.0))


def mask() -> None:
    """Prepare the kernel for a chip's design."""
    _prepare(Mask(np.full((2, 2, 1), 10.0), (1.0, 1.0, 1.0), depth=5.0))
