"""What programs written against release 0.1.0 rely on. Later releases may add to it, but must pass these tests.

Nothing here depends on simulated digits, which may change.
"""

import dataclasses
import json
import math
import pickle
import subprocess
import sys
import tomllib

import pytest
from conftest import MM1, command, command_rows, write
from distributed import Client

import qlaws

SWEEP = MM1 + "[sweep]\nrho = [0.25, 0.5]\n"
COSTS = """
[[class]]
name = "cheap"
arrival = { dist = "exponential", rate = 0.25 }
service = { dist = "exponential", mean = 1 }
cost = "W"

[[class]]
name = "dear"
arrival = { dist = "exponential", rate = 0.25 }
service = { dist = "exponential", mean = 1 }
cost = "3 * W"

[run]
replicas = 12
customers = 500
"""
SERIES = """
station = [{ name = "cut" }, { name = "pack" }]

[[class]]
arrival = { dist = "exponential", rate = 0.5 }
service = { cut = { dist = "exponential", mean = 1 }, pack = { dist = "exponential", mean = 0.5 } }
"""
SCENARIOS = {"run": MM1, "simulate": MM1, "solve": MM1, "sweep": SWEEP, "optimize": COSTS}
COLUMNS = "metric class station stat at t kind method value half_width efficiency verdict note table case".split()


def run_table(results):
    return json.loads(results.render("json"))["scenario"]["run"]


def test_the_public_names():
    classes = {"Error", "Fitted", "Options", "ResultWarning", "Results", "Row", "UnstableError"}
    functions = {"fit", "optimize", "reproduce", "run", "simulate", "solve", "sweep"}
    assert classes | functions <= set(qlaws.__all__)
    assert all(callable(getattr(qlaws, name)) for name in classes | functions)
    assert isinstance(qlaws.__version__, str)
    assert issubclass(qlaws.Error, ValueError)
    assert issubclass(qlaws.UnstableError, qlaws.Error)
    assert issubclass(qlaws.ResultWarning, UserWarning)


def test_the_keys_of_rows_and_options():
    assert list(qlaws.Row.__annotations__)[: len(COLUMNS) + 1] == [*COLUMNS, "parameters"]
    options = {"seed", "replicas", "customers", "precision", "budget", "parameters", "force_laws", "threads"}
    assert options <= qlaws.Options.__optional_keys__
    assert qlaws.solve(MM1, **dict.fromkeys(options)).rows == qlaws.solve(MM1).rows


@pytest.mark.parametrize("name", SCENARIOS)
def test_each_function_takes_its_scenario_and_options_by_keyword(name):
    path = write("scenario.toml", SCENARIOS[name])
    options = qlaws.Options(seed=3, replicas=14, customers=300, parameters={"servers": 1}, force_laws=True, threads=1)
    results = getattr(qlaws, name)(scenario=path, **options)
    assert isinstance(results, qlaws.Results)
    flags = ["--seed", 3, "--replicas", 14, "--customers", 300, "--set", "servers=1", "--force-laws"]
    assert results.rows == command_rows(name, path, *flags)


def test_each_form_of_a_scenario():
    path = write("mm1.toml", MM1)
    table = tomllib.loads(MM1)
    for scenario in [path, str(path), MM1, table, json.dumps(table), qlaws.Fitted(MM1, [], [])]:
        assert qlaws.solve(scenario).value("W") == pytest.approx(1)


def test_each_option_has_its_effect():
    run = run_table(qlaws.simulate(MM1, seed=7, replicas=14, customers=300))
    assert [run["seed"], run["replicas"], run["customers"]] == [7, 14, 300]
    assert qlaws.solve(MM1, parameters={"rho": "3/4"}).value("W") == pytest.approx(3)

    wait = qlaws.simulate(MM1, precision=0.02).rows[0]
    assert wait["half_width"] <= 0.02 * wait["value"]
    with pytest.warns(qlaws.ResultWarning, match="budget"):
        qlaws.simulate(MM1, precision=1e-5, budget=100_000)

    overtaking = {"discipline": "lcfs"}
    forced = qlaws.run(MM1, parameters=overtaking, force_laws=True)
    assert len(forced.rows) > len(qlaws.run(MM1, parameters=overtaking).rows)

    assert qlaws.simulate(MM1, threads=1).rows == qlaws.simulate(MM1, threads=2).rows
    with pytest.raises(qlaws.Error, match="threads"):
        qlaws.simulate(MM1, threads=0)


def test_a_client_shares_the_work():
    settings = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(**settings) as client:
        for name in ["run", "simulate", "sweep"]:
            function = getattr(qlaws, name)
            assert function(SCENARIOS[name], client=client, shards=2).rows == function(SCENARIOS[name]).rows
            with pytest.raises(qlaws.Error, match="shards"):
                function(SCENARIOS[name], client=client, shards=0)


def test_reproduce_takes_names_and_options():
    results = qlaws.reproduce("figure3", "table2", replicas=12, customers=300)
    assert {row["table"] for row in results.rows} == {"figure3", "2"}
    kernel = results.value("Ke", t=2, kind="exact", table="figure3", case="z = 0.5")
    assert kernel == pytest.approx(0.319245, abs=1e-6)
    with pytest.raises(LookupError):
        results.value("Ke", t=2, kind="exact", table="2", case="z = 0.5")


def test_value_narrows_by_each_column():
    solved = qlaws.solve(MM1 + "[observe]\ncdf_at = [1, 2]\n")
    assert solved.value("S", "cdf", at=2) == pytest.approx(1 - math.exp(-1))
    assert solved.value(metric="S", stat="variance") == pytest.approx(4)
    assert solved.value("W", method="kingman") == pytest.approx(2.5)
    assert qlaws.solve(SERIES).value("S", station="cut") == pytest.approx(2)
    assert qlaws.sweep(SWEEP).value("W", kind="exact", parameters={"rho": 0.25}) == pytest.approx(1 / 3)
    assert qlaws.optimize(COSTS).value("W", class_="dear", kind="exact", case="optimal") == pytest.approx(2 / 3)


def test_the_attributes_of_results():
    with pytest.warns(qlaws.ResultWarning):
        results = qlaws.sweep(MM1 + "[sweep]\nrho = [0.5, 2]\n")
    assert any("rho = 2" in warning for warning in results.warnings)
    assert isinstance(results.left_out, list)
    assert results.passes_check is (json.loads(results.render("json"))["failures"] == 0)
    assert all(set(row) >= {*COLUMNS, "parameters"} for row in results.rows)
    assert results.rows[0]["parameters"] == {"rho": 0.5}
    assert pickle.loads(pickle.dumps(results)).rows == results.rows

    frame = results.to_pandas()
    assert list(frame.columns)[: len(COLUMNS) + 1] == [*COLUMNS, "rho"]
    assert list(frame["value"]) == [row["value"] for row in results.rows]


def test_results_as_text():
    path = write("mm1.toml", MM1)
    results = qlaws.solve(path)
    for name in ["table", "json", "csv", "markdown", "latex", "html"]:
        assert results.render(format=name) == command("solve", path, "--format", name).stdout
    assert str(results) == repr(results) == results.render("table")
    assert "mean W" in results._repr_html_()


def test_errors():
    with pytest.raises(qlaws.UnstableError):
        qlaws.solve(MM1, parameters={"rho": 2})
    with pytest.raises(qlaws.Error, match="absent.toml"):
        qlaws.solve("absent.toml")
    with pytest.raises(TypeError):
        qlaws.solve(MM1, no_such_option=1)


def log_of_customers():
    """An arrival about every 10 minutes from the first of February, day first, with durations of about 300."""
    seconds = [customer * 600 + customer**2 * 37 % 500 for customer in range(600)]
    return {
        "day": [f"{1 + second // 86400:02}/02/2024" for second in seconds],
        "when": [f"{second % 86400 // 3600:02}:{second % 3600 // 60:02}:{second % 60:02}" for second in seconds],
        "length": [60 + customer**2 % 17 * 30 for customer in range(600)],
        "team": ["a", "b"] * 300,
    }


def test_fit_reads_a_log():
    columns = {"arrival": "day,when", "service": "length", "class_": "team"}
    settings = {"unit": "seconds", "period": "none", "servers": 3, "family": "gamma"}
    fitted = qlaws.fit(data=log_of_customers(), date_order="dmy", **columns, **settings)
    scenario = tomllib.loads(fitted.toml)
    assert scenario["station"]["servers"] == 3
    assert [each["name"] for each in scenario["class"]] == ["a", "b"]
    for each in scenario["class"]:
        assert each["service"]["dist"] == "gamma"
        assert each["service"]["mean"] == pytest.approx(300, rel=0.01)
        assert each["arrival"]["rate"] == pytest.approx(1 / 1200, rel=0.01)
    assert qlaws.fit(log_of_customers(), date_order="mdy", **columns, **settings).toml != fitted.toml


def test_fit_reads_counts():
    counts = {"slot": range(48), "first": [7] * 48, "second": [20, 20, 60, 60] * 12}
    fitted = qlaws.fit(counts, arrival="slot", count="second", unit="hours", period=4, bin=2, mean_service=0.01)
    [only] = tomllib.loads(fitted.toml)["class"]
    assert only["service"]["mean"] == 0.01
    assert only["arrival"]["rate"] == {"period": 4, "times": [0, 2], "values": [20, 60]}


@pytest.mark.parametrize(("mark", "mean"), [("point", 1.4), ("comma", 1400)])
def test_fit_reads_durations_and_says_what_it_did(mark, mean):
    text = "duration\n" + "".join(f"1.{100 + row % 7 * 100}\n" for row in range(70))
    with pytest.warns(qlaws.ResultWarning, match="placeholder"):
        fitted = qlaws.fit(write("durations.csv", text), decimal=mark)
    assert tomllib.loads(str(fitted))["class"][0]["service"]["mean"] == mean
    assert any("70 rows" in line for line in fitted.diagnostics)
    assert fitted == qlaws.Fitted(toml=fitted.toml, diagnostics=fitted.diagnostics, warnings=fitted.warnings)
    assert dataclasses.is_dataclass(fitted)


def test_the_package_runs_as_the_command():
    done = subprocess.run([sys.executable, "-m", "qlaws", "--version"], capture_output=True, text=True)
    assert done.stdout == command("--version").stdout == f"qlaws {qlaws.__version__}\n"
