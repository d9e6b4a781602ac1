import io
import pickle
from html.parser import HTMLParser

import pandas
import pytest
from conftest import MM1, command, write

import qlaws

TWO_CLASSES = """
[station]
discipline = "priority"

[[class]]
name = "urgent"
arrival = { dist = "exponential", rate = 0.25 }
service = { dist = "exponential", mean = 1 }

[[class]]
arrival = { dist = "exponential", rate = 0.25 }
service = { dist = "exponential", mean = 1 }

[run]
customers = 500
"""


def test_value_prefers_the_simulation_and_narrows_by_columns():
    results = qlaws.run(MM1 + "[observe]\npmf_to = 2\n")
    simulated = next(row for row in results.rows if row["metric"] == "W" and row["stat"] == "mean")
    assert simulated["kind"] == "estimate"
    assert results.value("W") == simulated["value"]
    assert results.value("L", "pmf", at=2, kind="exact") == pytest.approx(0.125)
    assert results.passes_check
    assert list(simulated) == list(qlaws.Row.__annotations__)


def test_value_by_class_counts_time_and_keyword():
    assert qlaws.solve(TWO_CLASSES).value("W", class_="urgent") == pytest.approx(2 / 3)

    joint = qlaws.simulate(TWO_CLASSES + "[observe]\njoint_to = 1\n")
    assert joint.value("L", "joint_pmf", at="0,0") == pytest.approx(0.5, abs=0.03)

    transient = qlaws.simulate(MM1.replace("customers = 2000", "times = [0, 0.3]"), replicas=500)
    assert transient.value("L", t=0) == 0
    assert transient.value("L", t=0.1 + 0.2) > 0

    swept = qlaws.sweep(TWO_CLASSES + '[sweep]\npreemption = ["none", "resume"]\n')
    stay = swept.value("S", class_="urgent", kind="exact", parameters={"preemption": "resume"})
    assert stay == pytest.approx(4 / 3)


def test_a_failed_look_up_says_why():
    results = qlaws.solve(MM1 + "[observe]\npmf_to = 2\n")
    with pytest.raises(LookupError, match="differ in at"):
        results.value("L", "pmf")
    with pytest.raises(LookupError, match=r"no row has .*nobody"):
        results.value("W", class_="nobody")
    with pytest.raises(LookupError, match="busy_period"):
        results.value("wait")


@pytest.mark.parametrize("parameter", ["rho", "value"])
def test_the_frame_is_the_csv(parameter):
    results = qlaws.sweep((MM1 + "[sweep]\nrho = [0.25, 0.5]\n").replace("rho", parameter))
    frame = results.to_pandas()
    saved = pandas.read_csv(io.StringIO(results.render("csv")))
    assert list(frame.columns) == list(saved.columns)
    pandas.testing.assert_frame_equal(frame.dropna(axis=1, how="all"), saved.dropna(axis=1, how="all"))


def test_reports_are_those_of_the_command():
    path = write("mm1.toml", MM1)
    results = qlaws.solve(path)
    assert str(results) == command("solve", path).stdout
    for format in ["csv", "markdown", "latex", "html"]:
        assert results.render(format) == command("solve", path, "--format", format).stdout
    with pytest.raises(qlaws.Error, match="no format `pdf`"):
        results.render("pdf")


def test_a_notebook_gets_the_report_in_one_sandboxed_frame():
    results = qlaws.solve("name = '\"></iframe><b>'\n" + MM1)
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(results._repr_html_())

    [(tag, attributes)] = tags
    assert tag == "iframe"
    assert attributes["sandbox"] is None
    assert attributes["srcdoc"] == results.render("html")


def test_results_survive_pickling():
    results = qlaws.run(MM1)
    copy = pickle.loads(pickle.dumps(results))
    assert copy.rows == results.rows
    assert str(copy) == str(results)
    assert copy.left_out == results.left_out
