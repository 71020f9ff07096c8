"""The `[dashboard]` table of a site file."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from adaptive_house.description.base import Name, Section


class DashboardSettings(Section):
    enabled: bool = True
    host: Name = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 8765
    """0 takes any free port."""
    token_env: Name | None = None
    token_file: Path | None = None

    @model_validator(mode="after")
    def _one_token(self) -> Self:
        if self.token_env and self.token_file:
            raise ValueError("token_env and token_file are both given; keep one")
        return self
