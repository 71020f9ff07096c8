"""What shades an opening at all times: an overhang, side fins and the far horizon.

Left and right are as seen from outside, facing the wall.
"""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from adaptive_house.description.base import Azimuth, Section, Share, Tilt

SECTORS = 36

Length = Annotated[float, Field(ge=0, le=1000)]
Side = Annotated[float, Field(ge=0.01, le=1000)]


def _sectors(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return (value,) * SECTORS
    if len(value) not in (0, SECTORS):
        raise ValueError(
            f"has {len(value)} heights; give {SECTORS}, one for each 10° clockwise from north, "
            "or one number for all"
        )
    return value


Horizon = Annotated[tuple[Annotated[float, Field(ge=0, le=90)], ...], BeforeValidator(_sectors)]


class Overhang(Section):
    depth_m: Length
    gap_m: Length = 0.0  # above the top of the opening
    left_extension_m: Length = 0.0
    right_extension_m: Length = 0.0
    openness: Share = 0.0


class Fin(Section):
    depth_m: Length
    gap_m: Length = 0.0  # from the side of the opening
    extension_m: Length = 0.0  # above the top of the opening
    openness: Share = 0.0


class Opening(Section):
    """A rectangle in the envelope, a window or a wall, with its masks."""

    azimuth_deg: Azimuth
    tilt_deg: Tilt = 90.0
    width_m: Side | None = None
    height_m: Side | None = None
    overhang: Overhang | None = None
    left_fin: Fin | None = None
    right_fin: Fin | None = None
    horizon_deg: Horizon = ()

    @property
    def has_near_masks(self) -> bool:
        return bool(self.overhang or self.left_fin or self.right_fin)

    @property
    def size_m(self) -> tuple[float, float]:
        """Width and height, which the checks below guarantee wherever geometry is needed."""
        assert self.width_m is not None and self.height_m is not None
        return self.width_m, self.height_m

    def require_upright_rectangle(self, what: str) -> None:
        if self.tilt_deg != 90:
            raise ValueError(
                f"{what} with a tilt of {self.tilt_deg:g}° is outside the method's scope, "
                "which covers vertical openings only; remove it, or set the tilt to 90"
            )
        if self.width_m is None or self.height_m is None:
            raise ValueError(f"{what} needs the size of the opening; add width_m and height_m")

    @model_validator(mode="after")
    def _masks_are_in_scope(self) -> Self:
        if self.has_near_masks:
            self.require_upright_rectangle("an overhang" if self.overhang else "a fin")
        return self
