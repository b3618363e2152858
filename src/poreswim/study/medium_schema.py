"""How a study file writes a medium."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from poreswim.media.build import KINDS
from poreswim.media.pillars import LAYOUTS
from poreswim.study.fields import (
    Length,
    Level,
    Section,
    one_of,
    quantity,
    whole_number,
)
from poreswim.support import limits
from poreswim.support.text import micrometres_in

_KEYS_OF_KIND = {key: others for kind in reversed(KINDS) for key, others in kind.KEYS.items()}


Count = Annotated[int, whole_number(1, 10**6)]
Span = tuple[Annotated[int, whole_number(0, 10**6)], Count]


class CropSpec(Section):
    """For each axis, the first voxel to keep, counted from 0, and the first after them."""

    x: Span | None = None
    y: Span | None = None
    z: Span | None = None


class MediumSpec(Section):
    """A medium. One key names its kind: spheres, porosity, centres, pillars or image."""

    spheres: Annotated[int, whole_number(0, limits.MAX_SPHERES)] | None = None
    porosity: Annotated[float, quantity("number", 1e-9, 1)] | None = None
    centres: str | None = Field(None, description="A table with columns x, y, z and perhaps sizes, or a LAMMPS dump.")
    length_unit: Length | None = Field(None, description="Of a list of spheres that states none, as in m or 2.5 um.")
    sphere_radius: Length = 5.0
    sphere_radius_spread: Annotated[float, quantity("length", 0, 1e6)] = Field(
        0.0, description="The standard deviation of log-normal radii, whose mean is sphere_radius."
    )
    box: Length | tuple[Length, Length, Length] = Field(80.0, description="One edge, or for spheres [x, y, z].")
    image: str | None = Field(None, description="A scan or a chip's design: a file, a folder of slices, or an archive.")
    voxel_size: Length | tuple[Length, Length, Length] | tuple[Length, Length] | None = Field(
        None, description="One edge, or [x, y, z]."
    )
    pore_range: tuple[Level, Level] | None = Field(None, description="The lowest and highest value that is pore.")
    pore_labels: list[Level] | None = Field(None, min_length=1)
    periodic: bool = False
    shape: tuple[Annotated[int, whole_number(1, 10**6)], ...] | None = Field(
        None, min_length=2, max_length=3, description="Of a raw file: [z, y, x], with x running fastest."
    )
    dtype: str | None = Field(None, description="Of a raw file, such as uint8, or >u2 for big-endian.")
    dataset: str | None = Field(None, description="The name of the array, in a file that holds several.")
    files: str | None = Field(None, description="Which files of a folder or archive, as in dry_*.png.")
    series: Count | None = Field(None, description="Which stage position or DICOM series, from 1.")
    channel: Count | None = Field(None, description="From 1.")
    frame: Count | None = Field(None, description="Which time, from 1.")
    axes: str | None = Field(None, description="The order of an array's axes, such as yxz for MATLAB. By default zyx.")
    crop: Literal["auto"] | CropSpec | None = Field(None, description="auto, or as in {x: [10, 90]}, in voxels.")
    depth: Length | None = Field(None, description="From a chip's floor to its ceiling.")
    pillars: Annotated[Literal["none", "square", "hexagonal", "random"], one_of("layout", *LAYOUTS)] | None = None
    pillar_diameter: Length | None = None
    pitch: Length | None = Field(None, description="From a pillar's centre to that of its neighbour.")
    disorder: Annotated[float, quantity("length", 0, 1e6)] = Field(
        0.0, description="A pillar's largest shift along each axis."
    )

    @field_validator("crop", mode="before")
    @classmethod
    def _is_auto_or_a_box(cls, given: Any) -> Any:
        if isinstance(given, str) and given.strip().lower() != "auto":
            raise ValueError("expected auto, or voxels as in {x: [10, 90], z: [0, 400]}.")
        return "auto" if isinstance(given, str) else given

    @field_validator("length_unit", mode="before")
    @classmethod
    def _may_be_a_bare_unit(cls, given: Any) -> Any:
        if isinstance(given, str) and micrometres_in(given):
            return f"{micrometres_in(given)!r} um"
        return given

    @field_validator("box", mode="before")
    @classmethod
    def _has_one_edge_or_three(cls, given: Any) -> Any:
        if isinstance(given, list | tuple) and len(given) != 3:
            raise ValueError("expected one edge, or three as in [1 mm, 0.8 mm, 0.8 mm].")
        return given

    @property
    def _kinds(self) -> list[str]:
        given = [kind for kind in _KEYS_OF_KIND if getattr(self, kind) is not None]
        return [kind for kind in given if not any(kind in _KEYS_OF_KIND[other] for other in given)]

    @property
    def kind(self) -> str:
        """The key that names the medium's kind."""
        return self._kinds[0]

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if len(self._kinds) != 1:
            raise ValueError(f"give exactly one of {', '.join(_KEYS_OF_KIND)}.")
        if foreign := sorted(self.model_fields_set - _KEYS_OF_KIND[self.kind] - {self.kind}):
            raise ValueError(f"{foreign[0]} does not apply to a medium given by {self.kind}.")
        if self.pillars and isinstance(self.box, tuple):
            raise ValueError("the box of pillars is one length.")
        if self.depth is None and any(
            isinstance(each, tuple) and len(each) == 2 for each in (self.voxel_size, self.shape)
        ):
            raise ValueError("voxel_size and shape need three entries, but for a 2D design with a depth.")
        if self.pore_range and self.pore_labels:
            raise ValueError("give pore_range or pore_labels, not both.")
        if self.pore_range and self.pore_range[0] > self.pore_range[1]:
            raise ValueError("pore_range must go from the lower value to the higher.")
        return self
