import itertools
import random

import pandas
import pytest
from conftest import command, write

import qlaws


@pytest.fixture
def log():
    stream = random.Random(1)
    arrivals = itertools.accumulate(stream.expovariate(0.5) for _ in range(3000))
    return {"arrival": list(arrivals), "service": [stream.expovariate(1) for _ in range(3000)]}


def class_table(fitted):
    return fitted.toml.split("[[class]]")[1]


def test_every_form_of_the_data_gives_the_scenario_of_the_command(log):
    frame = pandas.DataFrame(log)
    path = write("log.csv", frame.to_csv(index=False))
    fitted = qlaws.fit(path, servers=2, family="gamma")
    assert str(fitted) == command("fit", path, "--servers", 2, "--family", "gamma").stdout
    assert fitted.diagnostics

    for data in [str(path), path.read_text(), log, frame]:
        assert class_table(qlaws.fit(data, servers=2, family="gamma")) == class_table(fitted)


def test_a_fit_runs_as_a_scenario(log):
    assert qlaws.solve(qlaws.fit(log, servers=1)).value("idle") == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("unit", ["minutes", "days"])
def test_a_frame_may_hold_timestamps_durations_and_gaps(log, unit):
    start = pandas.Timestamp("2024-03-04") + pandas.to_timedelta(log["arrival"], unit=unit)
    frame = pandas.DataFrame({"arrival": start, "service": pandas.to_timedelta(log["service"], unit=unit)})
    frame.loc[5, "arrival"] = None
    frame.loc[9, "service"] = None

    fitted = qlaws.fit(frame, unit=unit, period="none", servers=1)
    results = qlaws.solve(fitted)
    assert results.value("idle") == pytest.approx(0.5, abs=0.05)
    assert results.value("S") - results.value("W") == pytest.approx(1, abs=0.1)


def test_bad_data_is_refused(log):
    with pytest.raises(qlaws.Error, match="waited"):
        qlaws.fit(log, service="waited")
    with pytest.raises(qlaws.Error, match="differ in length"):
        qlaws.fit({"arrival": [1, 2], "service": [1]})
