"""What differs between ESPResSo 4.2 and 5.0."""

from typing import Any

import espressomd
import espressomd.version

VERSION = (espressomd.version.major(), espressomd.version.minor())


def enable_virtual_sites(system: Any) -> None:
    """Switch on relative virtual sites, which 4.2 needs. Later, `vs_auto_relate_to` does it for each particle."""
    if VERSION == (4, 2):
        import espressomd.virtual_sites

        system.virtual_sites = espressomd.virtual_sites.VirtualSitesRelative()


def set_thermostat(system: Any, friction: float, rotational_friction: float, seed: int) -> None:
    """Switch on the Langevin thermostat. Only 4.2 must be told to leave virtual sites alone."""
    only_in_4_2 = {"act_on_virtual": False} if VERSION == (4, 2) else {}
    system.thermostat.set_langevin(kT=1.0, gamma=friction, gamma_rotation=rotational_friction, seed=seed, **only_in_4_2)


def set_swim_force(particle: Any, force: float) -> None:
    """Propel a particle by a force along its director. `v_swim` is gone in 5.0, so all versions get `f_swim`."""
    particle.swimming = {"f_swim": force}
