import json
import subprocess
import sysconfig
from pathlib import Path

import pytest

COMMAND = Path(sysconfig.get_path("scripts")) / "qlaws"

MM1 = """
[parameters]
rho = 0.5

[[class]]
arrival = { dist = "exponential", rate = "rho" }
service = { dist = "exponential", mean = 1 }

[run]
replicas = 20
customers = 2000
"""


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def command(*arguments):
    """Runs the command that the wheel installed."""
    return subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=300)


def command_rows(*arguments):
    done = command(*arguments, "--format", "json")
    assert done.returncode == 0, done.stderr
    rows = json.loads(done.stdout)["rows"]
    assert rows
    return rows
