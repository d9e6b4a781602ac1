import doctest
import json
import subprocess
import sys
import tomllib
from importlib import metadata, resources

import numpy
import pytest
from conftest import MM1, command, command_rows, write

import qlaws

SWEEP = MM1 + "[sweep]\nrho = [0.25, 0.5]\n"


@pytest.mark.parametrize("name", ["run", "simulate", "solve", "sweep"])
def test_every_form_of_a_scenario_gives_the_rows_of_the_command(name):
    text = SWEEP if name == "sweep" else MM1
    path = write("rho=0.5.toml", text)
    table = tomllib.loads(text)
    expected = command_rows(name, path)
    for scenario in [path, str(path), text, table, json.dumps(table)]:
        assert getattr(qlaws, name)(scenario).rows == expected


def test_options_are_the_flags():
    path = write("mm1.toml", MM1)
    results = qlaws.run(path, seed=7, replicas=numpy.int64(24), customers=1e3, threads=1, parameters={"rho": "3/4"})
    flags = ["--seed", 7, "--replicas", 24, "--customers", 1000, "--set", "rho=3/4"]
    assert results.rows == command_rows("run", path, *flags)
    assert results.value("W", kind="exact") == pytest.approx(3)

    precise = qlaws.run(path, precision=0.02, budget=10**7, force_laws=True, seed=None)
    assert precise.rows == command_rows("run", path, "--precision", 0.02, "--budget", 10**7, "--force-laws")


def test_a_dict_may_hold_arrays_and_paths():
    service = {"dist": "empirical", "file": write("times.csv", "time\n0.5\n1.5\n")}
    scenario = {**tomllib.loads(MM1), "sweep": {"rho": numpy.array([0.25, 0.5])}}
    scenario["class"][0]["service"] = service
    # Pollaczek and Khinchine: 0.5 * 1.25 / (2 * 0.5).
    assert qlaws.sweep(scenario).value("W", kind="exact", parameters={"rho": 0.5}) == pytest.approx(0.625)


def test_reproduce_and_optimize_give_the_rows_of_the_command():
    results = qlaws.reproduce("table2", customers=500)
    assert results.rows == command_rows("reproduce", "table2", "--customers", 500)
    row = next(row for row in results.rows if row["method"] == "dl")
    assert results.value(row["metric"], kind=row["kind"], method="dl", table="2", case=row["case"]) == row["value"]

    costs = write("costs.toml", command("examples", "costs").stdout)
    assert qlaws.optimize(costs, customers=500).rows == command_rows("optimize", costs, "--customers", 500)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (MM1.replace("exponential", "exponentail"), qlaws.Error),
        ("[[class]\n", qlaws.Error),
        (None, qlaws.Error),
        (MM1.replace("0.5", "1.5"), qlaws.UnstableError),
    ],
)
def test_bad_input_raises_the_message_of_the_command(text, kind):
    if text:
        write("bad.toml", text)
    with pytest.raises(qlaws.Error) as caught:
        qlaws.run("bad.toml")
    done = command("run", "bad.toml")
    assert caught.type is kind
    assert done.returncode == 2
    assert done.stderr.strip() == f"error: {caught.value}".strip()


@pytest.mark.parametrize(
    "options",
    [{"seed": -1}, {"replicas": 0}, {"customers": 1.5}, {"threads": 0}, {"precision": "1"}, {"parameters": [1]}],
)
def test_a_bad_option_is_named(options):
    [name] = options
    with pytest.raises(qlaws.Error, match=name):
        qlaws.run(MM1, **options)


def test_misuse_is_refused():
    with pytest.raises(TypeError, match="sead"):
        qlaws.run(MM1, sead=1)
    with pytest.raises(TypeError, match="not int"):
        qlaws.run(3)
    with pytest.raises(qlaws.Error, match="client"):
        qlaws.run(MM1, shards=2)


def test_warnings_point_at_the_caller():
    with pytest.warns(qlaws.ResultWarning, match="rho = 1.5") as caught:
        results = qlaws.sweep(MM1 + "[sweep]\nrho = [0.5, 1.5]\n")
    assert [str(warning.message) for warning in caught] == results.warnings
    assert caught[0].filename == __file__


def test_the_package_is_typed_and_its_example_holds():
    assert resources.files(qlaws).joinpath("py.typed").is_file()
    assert doctest.testmod(qlaws) == doctest.TestResults(failed=0, attempted=2)
    assert command("--version").stdout.split() == ["qlaws", qlaws.__version__]
    assert metadata.version("qlaws") == qlaws.__version__


def test_the_extras_are_optional():
    script = f"""
import sys
sys.modules.update(pandas=None, numpy=None, dask=None, distributed=None)
import qlaws
results = qlaws.solve({MM1!r})
print(results.value("W"))
results.to_pandas()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert float(done.stdout) == pytest.approx(1)
    assert "qlaws[pandas]" in done.stderr.splitlines()[-1]


def test_staff_gives_the_fewest_servers_and_names_a_bad_target():
    laws = {"arrival": {"dist": "exponential", "rate": 6.5}, "service": {"dist": "exponential", "mean": 4}}
    calls = {"class": [laws]}
    results = qlaws.staff(calls, "service_level(0.33) >= 0.8")
    assert [shift["servers"] for shift in results.staffing["shifts"]] == [31]
    assert results.value("service_level", "cdf", at=0.33, kind="exact") == pytest.approx(0.82969, abs=1e-5)
    assert qlaws.solve({**calls, "station": {"servers": 31}}).staffing is None
    with pytest.raises(qlaws.Error, match="neither"):
        qlaws.staff(calls, ["W < 1"])


def test_a_network_has_rows_for_a_visit_and_for_the_passage():
    law = {"dist": "exponential", "mean": 1}
    patients = {
        "arrival": {"dist": "exponential", "rate": 0.25},
        "enter": "doctor",
        "routing": {"doctor": {"lab": 0.5}, "lab": {"doctor": 1}},
        "service": {"doctor": law, "lab": law},
    }
    clinic = {"station": [{"name": "doctor"}, {"name": "lab"}], "class": [patients], "observe": {"tail_at": [2]}}
    results = qlaws.solve(clinic)
    assert results.value("S", station="doctor", method="product-form") == pytest.approx(2)
    assert results.value("S", method="product-form") == pytest.approx(2 * 2 + 4 / 3)
    assert results.value("L", "tail", at=2, station="doctor") == pytest.approx(1 / 8)
