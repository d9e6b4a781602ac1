from pathlib import Path

import nbclient
import nbformat

TOUR = Path(__file__).parents[2] / "docs/examples/tour.ipynb"


def test_the_tour_runs_and_shows_its_report_table_and_charts():
    notebook = nbformat.read(TOUR, as_version=4)
    nbclient.execute(notebook, cwd=str(TOUR.parent), timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    assert kinds.count("image/svg+xml") == 2
    assert kinds.count("text/html") == 2
    assert any("agrees with the log: True" in output.get("text", "") for output in outputs)
