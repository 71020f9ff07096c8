"""Ten public certificates, as recomputed by Open3CL. Threshold: 0.01 kWh."""

import csv
import json

import pytest

from adaptive_house.regulations.dpe_pv import self_consumed_kwh

ZONES = ("H1a", "H1b", "H1c", "H2a", "H2b", "H2c", "H2d", "H3")
TILTS_DEG, FACINGS = (10, 30, 60, 85), ("E", "SE", "S", "SW", "W")
COLUMNS = {
    "heating": ("c_ch", "c_aux_generation_ch"),
    "hot_water": ("c_ecs", "c_aux_generation_ecs"),
    "cooling": ("c_fr",),
    "lighting": ("c_ecl",),
    "ventilation": ("c_aux_ventilation",),
    "distribution": ("c_aux_distribution_ch", "c_aux_distribution_ecs"),
}


@pytest.fixture
def certificate(data, cli):
    """A certificate's figures, and what `dpe-pv` makes of its description."""

    def run(case):
        with (data / "dpe" / "dpe_pv_records.csv").open() as file:
            row = {k: float(v or 0) for k, v in list(csv.DictReader(file))[case - 1].items()}
        words = ["--zone", ZONES[int(row["zone_id"]) - 1], "--floor-area", row["sh_m2"]]
        words += [] if row["is_house"] else ["--collective"]
        for pv in ("pv1", "pv2") if row["pv2_area_m2"] else ("pv1",):
            tilt, facing = int(row[f"{pv}_tilt_id"]) - 1, int(row[f"{pv}_orient_id"]) - 1
            count = row[f"{pv}_modules"]
            size = f"{count or row[f'{pv}_area_m2']},{TILTS_DEG[tilt]},{FACINGS[facing]}"
            words += ["--modules" if count else "--array", size]
        for use, columns in COLUMNS.items():
            words += [word for column in columns for word in ("--use", f"{use}={row[column]}")]
        return row, json.loads(cli("dpe-pv", *words, "--json").out)

    return run


@pytest.mark.parametrize("case", range(1, 10))
def test_production_and_self_consumption_are_reproduced(certificate, case):
    row, result = certificate(case)
    found = [result["production_kwh"], result["self_consumed_kwh"]]
    expected = [row["di_production_pv"], row["di_conso_elec_ac"]]
    assert found == pytest.approx(expected, abs=0.01)


def test_the_tenth_counts_an_array_twice_but_its_self_consumption_follows(certificate):
    row, result = certificate(10)
    first_array_kwh = 10 * 1.6 * 0.17 * 0.86 * 1705.4  # its zone's sunshine in a year
    assert result["production_kwh"] + first_array_kwh == pytest.approx(
        row["di_production_pv"], abs=0.01
    )
    split_kwh = self_consumed_kwh(row["di_production_pv"], result["consumption_by_use_kwh"])
    assert sum(split_kwh.values()) == pytest.approx(row["di_conso_elec_ac"], abs=0.01)


@pytest.mark.parametrize("case", [1, 2, 3, 9])  # the others print a split of another total
def test_the_split_by_use_is_reproduced(certificate, case):
    row, result = certificate(case)
    split_kwh = result["self_consumed_by_use_kwh"]
    split_kwh["auxiliaries"] = split_kwh.pop("ventilation") + split_kwh.pop("distribution")
    columns = {"heating": "ch", "hot_water": "ecs", "cooling": "fr", "lighting": "eclairage"}
    columns |= {"auxiliaries": "auxiliaire", "other": "autre_usage"}
    expected = {use: row[f"out_ac_{column}"] for use, column in columns.items()}
    assert split_kwh == pytest.approx(expected, abs=0.01)
