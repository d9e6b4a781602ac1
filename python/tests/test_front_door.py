"""What the command can do besides running a file: textbook queues, filters, charts, parts, progress and resuming."""

import pickle
import re
from datetime import timedelta
from math import log
from pathlib import Path

import pytest
from conftest import MM1, command, command_rows, write

import qlaws

SWEEP = MM1 + "[sweep]\nrho = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7]\n"


def test_a_textbook_queue_gives_the_rows_of_the_command():
    results = qlaws.solve("M/M/3", rate=2.4)
    assert results.value("W") == pytest.approx(96 / 89)
    assert results.rows == command_rows("solve", "M/M/3", "--rate", 2.4)
    assert qlaws.solve(qlaws.kendall("M/M/3", rate=2.4)).rows == results.rows


def test_a_queue_takes_units_and_lists():
    in_minutes = qlaws.solve("M/M/1", rate="10/h", mean_service="3min").value("S")
    assert in_minutes == pytest.approx(6)
    assert qlaws.solve("M/M/1", rate="10/h", mean_service=timedelta(minutes=3)).value("L") == pytest.approx(1)
    in_time = qlaws.solve("M/M/1", rate="10/h", mean_service="3min", metric="service_level", at="0s")
    assert in_time.value("service_level", at="0s") == pytest.approx(0.5)
    swept = qlaws.sweep("M/M/1", load=[0.5, 0.75], only="solve")
    assert swept.value("L", parameters={"load": 0.75}) == pytest.approx(3)
    assert qlaws.staff("M/M/c", "W <= 0.25", rate=2.4).staffing["shifts"][0]["servers"] == 4


def test_the_numbers_of_a_queue_are_never_passed_over():
    with pytest.raises(qlaws.Error, match="goes with a queue"):
        qlaws.solve(MM1, rate=0.9)
    with pytest.raises(qlaws.Error, match="scv"):
        qlaws.solve("M/G/1", load=0.5)
    with pytest.raises(TypeError, match="lod"):
        qlaws.solve("M/M/1", lod=0.6)


def test_a_filter_asks_for_its_rows():
    results = qlaws.solve(MM1, metric="S", stat="quantile", at=0.99)
    assert results.value("S", "quantile", at=0.99) == pytest.approx(2 * log(100))
    assert "0.99-quantile of S" in str(results) and "mean W" not in str(results)


def drawing(path):
    """A PDF lays out its objects in any order, so only its streams count: the page and the fonts."""
    data = path.read_bytes()
    return sorted(re.findall(rb"\bstream\n(.*?)\nendstream", data, re.DOTALL)) if path.suffix == ".pdf" else data


def test_a_chart_is_that_of_the_command():
    results = qlaws.run(MM1)
    chart = results.chart("tail-of-W", title="Waits <&>", size=(640, 400), curves="simulated")
    flags = ["--chart", "tail-of-W", "--title", "Waits <&>", "--size", "640x400", "--curves", "simulated"]
    for ending, start in [("svg", b"<svg"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]:
        chart.save(f"own.{ending}")
        assert command("run", write("mm1.toml", MM1), *flags, "--output", f"other.{ending}").returncode == 0
        own, other = (drawing(Path(f"{name}.{ending}")) for name in ["own", "other"])
        assert own
        assert own == other
        assert chart.render(ending).startswith(start)
    assert "Waits &lt;&amp;&gt;" in chart._repr_svg_()
    assert len(results.charts()) < len(results.charts(all=True))
    assert pickle.loads(pickle.dumps(chart)) == chart


def test_a_failed_save_leaves_the_file_as_it_was():
    write("chart.gif", "old")
    with pytest.raises(qlaws.Error, match="gif"):
        qlaws.run(MM1).chart().save("chart.gif")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def test_saved_results_and_parts_come_back():
    results = qlaws.run(MM1)
    results.save("result.json")
    assert qlaws.load("result.json").rows == results.rows
    parts = [qlaws.shard("run", MM1, "1/2"), write("second.part", qlaws.shard("run", MM1, "2/2"))]
    assert qlaws.merge(parts).rows == results.rows


def test_an_interrupted_sweep_goes_on_from_its_checkpoint():
    shares = []

    def stop_on_the_way(stage, share):
        shares.append(share)
        if 0.4 < share < 1:
            raise KeyboardInterrupt

    options = {"customers": 1_000_000, "threads": 1, "only": "simulate"}
    with pytest.raises(KeyboardInterrupt):
        qlaws.sweep(SWEEP, checkpoint="saved", progress=stop_on_the_way, **options)
    assert shares == sorted(shares) and Path("saved").exists()
    with pytest.raises(qlaws.Error, match="seed"):
        qlaws.sweep(SWEEP, checkpoint="saved", seed=2, **options)

    assert qlaws.sweep(SWEEP, checkpoint="saved", **options).rows == qlaws.sweep(SWEEP, **options).rows
    assert not Path("saved").exists()


def test_progress_is_drawn_on_standard_error(capsys):
    qlaws.simulate(MM1, customers=2_000_000, threads=1, progress=True)
    shown = capsys.readouterr()
    assert "%" in shown.err and not shown.out


def test_look_ups():
    assert "heavy traffic" in qlaws.explain("ht").lower()
    assert qlaws.solve(qlaws.example("mm1")).rows and "mm1" in qlaws.examples()
    assert "class" in qlaws.schema()["properties"]
    with pytest.raises(qlaws.Error, match="kingman"):
        qlaws.explain("kingmann")
