import json
from datetime import timedelta
from pathlib import Path

import pandas
import pytest
from conftest import command

import qlaws

DESK = Path(__file__).parents[2] / "docs/examples/made-up-desk.csv"
ONE_SERVER = {"class": [{"arrival": {"dist": "exponential", "rate": "10/h"}, "service": "3min"}], "unit": "minutes"}

pytestmark = pytest.mark.filterwarnings("ignore::qlaws.ResultWarning")


@pytest.fixture(scope="module")
def frame():
    text = pandas.read_csv(DESK, dtype=str)
    stamps = {name: pandas.to_datetime(text["day"] + " " + text[name]) for name in ["called", "answered", "ended"]}
    return pandas.DataFrame(stamps)


def test_a_file_gives_the_rows_of_the_command():
    done = command("measure", DESK, "--unit", "minutes", "--format", "json")
    assert qlaws.measure(DESK, unit="minutes").rows == json.loads(done.stdout)["rows"]


def test_a_frame_gives_what_pandas_counts(frame):
    results = qlaws.measure(frame, unit="minutes", cdf_at=[timedelta(seconds=20)])
    waits = frame["answered"].fillna(frame["ended"]) - frame["called"]
    is_prompt = frame["answered"].notna() & (waits <= timedelta(seconds=20))
    assert results.value("W") == pytest.approx(waits.mean() / timedelta(minutes=1))
    assert results.value("abandoned") == pytest.approx(frame["answered"].isna().mean())
    assert results.value("service_level", at="20s") == pytest.approx(is_prompt.mean())


def test_the_fitted_model_passes_and_another_fails(frame):
    fitted = qlaws.fit(frame, unit="minutes")
    assert "<svg" in fitted.html and fitted.charts
    assert qlaws.measure(frame, against=fitted, replicas=199).passes_check
    assert not qlaws.measure(frame, against=ONE_SERVER, replicas=199).passes_check


def test_bad_arguments_are_refused(frame):
    with pytest.raises(qlaws.Error, match="departure"):
        qlaws.measure(frame[["called"]])
    with pytest.raises(TypeError, match="arival"):
        qlaws.measure(frame, arival="called")
