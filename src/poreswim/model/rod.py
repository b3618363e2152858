"""The five-bead rod, the fluid around it, and the coefficients that follow from both."""

import math
from dataclasses import dataclass, field

BOLTZMANN = 1.380649e-23  # J/K
MICROMETRE = 1e-6  # m
BEAD_PLACES = (-1.0, -0.5, 0.0, 0.5, 1.0)  # along the axis, in units of `Rod.arm`
CONTACT_RANGE = 0.3  # radii: a rod that slides along a wall bounces about this far
WIDEST_SPREAD = 4.0  # standard deviations, at which the speeds of cells are cut off
NEARLY_ROUND = 1e-4  # of length over thickness; closer to 1 than this, the spheroid's formulas cancel to noise
_OPTIONAL = {"optional": True}  # at its default, such a field is no part of a run's identity: see `Run.to_dict`


@dataclass(frozen=True)
class Rod:
    """A rigid swimmer: length and radius in µm, speed in µm/s. The defaults are the paper's."""

    length: float = 2.0
    radius: float = 0.333333333333
    speed: float = 28.0
    # Of a real cell. At these defaults they play no part, not even in a run's identity.
    rotational_diffusivity: float = field(default=0.0, metadata=_OPTIONAL)  # 1/s; 0 is that of the bare body
    speed_spread: float = field(default=0.0, metadata=_OPTIONAL)  # the standard deviation between cells, in µm/s
    wall_speed: float = field(default=1.0, metadata=_OPTIONAL)  # the fraction of its propulsion left at a wall
    contact_range: float = field(default=0.0, metadata=_OPTIONAL)  # a gap in µm; 0 is `CONTACT_RANGE` radii
    diffusivity: float = field(default=0.0, metadata=_OPTIONAL)  # translational, in µm²/s; 0 is that of the bare body
    attachment_rate: float = field(default=0.0, metadata=_OPTIONAL)  # 1/s, while it is in contact with a wall
    detachment_rate: float = field(default=0.0, metadata=_OPTIONAL)  # 1/s, while it is attached

    @property
    def contact_gap(self) -> float:
        """The distance in µm from a bead's centre to a wall that it is just in contact with."""
        return self.radius + (self.contact_range or CONTACT_RANGE * self.radius)

    @property
    def fastest_pace(self) -> float:
        """The fastest cell's speed over the mean."""
        return 1 + WIDEST_SPREAD * self.speed_spread / self.speed if self.speed else 1.0

    @property
    def arm(self) -> float:
        """The distance in µm from the centre to the outermost bead."""
        return max(0.0, self.length / 2 - self.radius)

    @property
    def is_round(self) -> bool:
        """Whether the rod is a sphere, or so nearly one that a sphere's formulas must serve."""
        return self.arm < NEARLY_ROUND * self.radius

    @property
    def bead_offsets(self) -> tuple[float, ...]:
        """Where the five beads sit along the axis, in µm from the centre."""
        return tuple(place * self.arm for place in BEAD_PLACES)


@dataclass(frozen=True)
class Fluid:
    """Temperature in K and viscosity in mPa s. The defaults are the paper's."""

    temperature: float = 300.0
    viscosity: float = 0.89

    @property
    def thermal_energy(self) -> float:
        """kT, in J."""
        return BOLTZMANN * self.temperature


def translational_friction(rod: Rod, fluid: Fluid) -> float:
    """γ_t in kg/s: a prolate spheroid moving along its axis (Datta & Srivastava 1999), unless D_t is given."""
    if rod.diffusivity:
        return fluid.thermal_energy / (rod.diffusivity * MICROMETRE**2)
    shape = 6 * math.pi
    if not rod.is_round:
        e = math.sqrt(1 - (2 * rod.radius / rod.length) ** 2)
        shape = 16 * math.pi * e**3 / ((1 + e**2) * 2 * math.atanh(e) - 2 * e)
    return shape * rod.length / 2 * MICROMETRE * fluid.viscosity * 1e-3


def rotational_friction(rod: Rod, fluid: Fluid) -> float:
    """γ_r in kg m²/s: a prolate spheroid turning about a short axis (Perrin 1934), unless D_rot is given."""
    if rod.rotational_diffusivity:
        return fluid.thermal_energy / rod.rotational_diffusivity
    shape = 1.0
    if not rod.is_round:
        p = rod.length / 2 / rod.radius
        xi = math.sqrt(p**2 - 1) / p
        shape = 2 / 3 * (p**-2 - p**2) / (1 - (2 - p**-2) * math.atanh(xi) / xi)
    return shape * 8 * math.pi * fluid.viscosity * 1e-3 * rod.length / 2 * rod.radius**2 * MICROMETRE**3


@dataclass(frozen=True)
class Dynamics:
    """The Langevin equations' coefficients, in units of µm, s and kT."""

    mass: float
    inertia: float
    friction: float
    rotational_friction: float

    @classmethod
    def of(cls, rod: Rod, fluid: Fluid, density: float) -> "Dynamics":
        """The coefficients of a rod whose bare body is a solid cylinder of `density`, in kg/m³.

        A cell's own diffusivities set its two frictions, by Einstein's relation. Mass and inertia change with them,
        so that it coasts and spins on for as long as the bare body, and one time step suits both motions.
        """
        per_kg = MICROMETRE**2 / fluid.thermal_energy
        bare = Rod(rod.length, rod.radius)
        bare_mass = density * math.pi * rod.radius**2 * rod.length * MICROMETRE**3 * per_kg
        friction_ratio = translational_friction(rod, fluid) / translational_friction(bare, fluid)
        rotational_friction_ratio = rotational_friction(rod, fluid) / rotational_friction(bare, fluid)
        return cls(
            mass=bare_mass * friction_ratio,
            inertia=bare_mass * (3 * rod.radius**2 + rod.length**2) / 12 * rotational_friction_ratio,
            friction=translational_friction(rod, fluid) * per_kg,
            rotational_friction=rotational_friction(rod, fluid) / fluid.thermal_energy,
        )

    @property
    def diffusivity(self) -> float:
        """D_t, in µm²/s."""
        return 1 / self.friction

    @property
    def rotational_diffusivity(self) -> float:
        """D_rot, in 1/s."""
        return 1 / self.rotational_friction

    @property
    def momentum_time(self) -> float:
        """How long the rod coasts or spins on, whichever is longer, in s."""
        return max(self.mass / self.friction, self.inertia / self.rotational_friction)

    @property
    def rotation_time(self) -> float:
        """τ_rot = 1 / (2 D_rot), in s."""
        return self.rotational_friction / 2
