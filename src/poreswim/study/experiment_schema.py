"""How a study file names measured tracks."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from poreswim.study.fields import (
    Length,
    Section,
    quantity,
)
from poreswim.study.medium_schema import CropSpec as CropSpec


class ExperimentSpec(Section):
    tracks: list[str] = Field(min_length=1, description="One file for each film.")
    pixel_size: Length | None = None
    frame_rate: Annotated[float, quantity("rate", 1e-6, 1e6)] | None = None

    @field_validator("tracks", mode="before", json_schema_input_type=str | list[str])
    @classmethod
    def _one_needs_no_list(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given
