from functools import cache

import pytest

from adaptive_house.fmi import export_fmu
from tests.fmi.importer import HOUSE, KINDS


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """The FMUs of the reference house, each built once."""

    @cache
    def export(model, fmi=2, backend="native"):
        return export_fmu(
            HOUSE, tmp_path_factory.mktemp("fmu") / f"{model}.fmu", model, fmi, backend
        )

    return export


@pytest.fixture(params=KINDS, ids=lambda kind: f"fmi{kind[0]}-{kind[1]}")
def kind(request):
    """An FMI version and a back end."""
    return request.param
