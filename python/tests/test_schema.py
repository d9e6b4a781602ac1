"""`qlaws schema`, read by a real validator, against the reader."""

import json
import tomllib
from pathlib import Path

import pytest
from conftest import command, write
from jsonschema import Draft7Validator

PROJECT = Path(__file__).parents[2]
EXAMPLES = sorted(
    path for folder in ["scenarios", "docs/examples", "tests/reference"] for path in (PROJECT / folder).rglob("*.toml")
)
OVER_TIME = "run.times = [1]"
BAD_INPUT = 2


def queue(more="", arrival="{ dist = 'exponential', rate = 0.01 }", service="1", keys=""):
    return f"class = [{{ arrival = {arrival}, service = {service}{keys and ', ' + keys} }}]\n{more}"


def profile(keys):
    return queue(OVER_TIME, arrival=f"{{ dist = 'exponential', rate = {{ {keys} }} }}")


def law(family, keys):
    return queue(service=f"{{ dist = '{family}', {keys} }}")


GOOD = [
    queue("unit = 'minutes'\nclock = 'Mon 08:00'\nrun.times = ['09:00', '2h']", service="'20s'"),
    queue("unit = 'Min'", arrival="{ dist = 'exponential', rate = '30/h' }"),
    queue("station.discipline = 'FIFO'"),
    queue("STATION.Discipline = 'Processor Sharing'"),
    queue("station = { discipline = 'LCFS', preemption = 'repeat_Identical' }"),
    queue("station.servers = 'Inf'"),
    queue("station.servers = 2.0"),
    queue("station.servers = 'MAX(1, 2) × pi / pi'"),
    queue("station.speeds = 2"),
    queue("station = { vacation = 1, visit = 'Limited', limit = 2 }"),
    queue("station = { discipline = 'priority', orders = { probability = 1, order = 1 } }"),
    queue("station.name = 7", service="{ 7 = 1 }"),
    queue("station = [{ name = 'a' }, { name = 'b' }]", service="{ a = 0, B = { dist = 'exponential', mean = 1 } }"),
    queue(keys="route = [1, 1]"),
    queue(keys="Enter = 1, routing = { 1 = { 1 = '1/2' } }"),
    queue("station = { capacity = 2, when-full = 'Block' }"),
    queue("run = { warmup = 'Automatic', seed = 0 }"),
    queue("observe = { Metrics = 'w', 'cdf at' = [], PMF-TO = 0, quantiles = { from = 0.1, to = 0.9, step = 0.4 } }"),
    queue("parameters = { family = 'gamma', m = 1 }", service="{ dist = 'family', mean = 'm', scv = '1 / m' }"),
    queue("parameters.work = { dist = 'exponential', mean = 1 }", service="'work'"),
    queue("parameters = { order = 'lcfs', effort = { seed = 2 } }\nstation.discipline = 'order'\n'run' = 'effort'"),
    queue(OVER_TIME, service="[{ from = 0, dist = 'deterministic', mean = 0 }]", keys="service-drawn = 'At Arrival'"),
    queue(arrival="{ DIST = 'Erlang', K = 2, Mean = 9, start = 'Ordinary' }"),
    queue(service="{ 1 = 2 }"),
    law("Exponential", "mean = 1"),
    law("Phase Type", "initial = 1, generator = -1"),
    law("two_moment", "rate = 1, scv = 0"),
    law("hyperexponential", "probabilities = ['1/3', '2/3'], rates = [1, 2]"),
    law("empirical", "file = 'data.csv', column = 2, decimal = 'Point'"),
    law("normal", "mu = 0, sigma = 2"),
    law("gamma", "mean = 1, SD = 2"),
    law("mixture", "probabilities = [0.5, 0.5], components = [1, { dist = 'Triangular', min = 0, mode = 1, max = 3 }]"),
    queue("station = { servers = 3, discipline = 'SRPT', dispatch = 'Shortest Queue', choices = 2 }"),
    queue(keys="batch = { values = [1, 4], probabilities = [0.5, 0.5] }"),
    queue(arrival="{ dist = 'MMPP', rates = [0.1, 0], generator = [[-1, 1], [1, -1]] }", keys="Batch = 2"),
    queue(OVER_TIME, "{ trace = 'data.csv', column = 1, unit = 'Hours' }", "{ trace = 'data.csv', column = 2 }"),
    profile("times = [0, 1], values = [0, 1], shape = 'Step'"),
    profile("file = 'data.csv', period = 3"),
    profile("base = 1, amplitude = -1, period = 2, phase = -7"),
]

BAD = [
    "name = 'no class'",
    "class = []",
    law("normal", "mu = -1, sigma = 2"),
    queue("unit = 'fortnights'"),
    queue("unit = 'hours'\nclock = 8"),
    "class.arrival = 1",
    queue("stations.servers = 2"),
    queue("station = { discipline = 'polling', servers = 2 }"),
    queue("station = { discipline = 'polling', vacation = 1 }"),
    queue("station = { discipline = 'lcfs', servers = 'infinite' }"),
    queue("station = { vacation = 1, visit = 'limited' }"),
    queue("station = { vacation = 1, limit = 2 }"),
    queue("station = { vacation = 1, servers = 2 }"),
    queue("station = { discipline = 'priority', orders = [{ order = [1] }] }"),
    queue("station.orders = [{ probability = 1, order = [1] }]"),
    queue("station.preemption = 'resume'"),
    queue("station.visit = 'gated'"),
    queue("station.when_full = 'block'"),
    queue(keys="route = [1], enter = 1"),
    queue(keys="route = []"),
    queue(keys="routing = { 1 = { 1 = 1.5 } }"),
    queue(keys="routing = [1]"),
    queue("station.discipline = 'fifoo'"),
    queue("station.servers = 'many'"),
    queue("parameters.unused = 1\nstation.SERVERS = -1"),
    queue("run = { times = [1], customers = 10 }"),
    queue("run.times = []"),
    queue("run.times = { from = 0, to = 1 }"),
    queue("run.times = { from = 0, to = 1, step = 0 }"),
    queue("observe.metrics = ['W', 'wait']"),
    queue(arrival="0"),
    queue(arrival="{ dist = 'deterministic', mean = 0 }"),
    queue(service="'exponential'"),
    queue(service="{ mean = 1 }"),
    queue(OVER_TIME, service="[{ dist = 'exponential', mean = 1 }]"),
    queue(OVER_TIME, service="[{ from = 1, dist = 'exponential', mean = 1 }]"),
    law("exponentail", "mean = 1"),
    law("erlang", "mean = 1"),
    law("Erlang", "k = 2"),
    law("exponential", "mean = 1, rate = 1"),
    law("exponential", "mean = 1, scv = 1"),
    law("exponential", "mean = 1, from = 0"),
    law("exponential", "mean = 1, start = 'ordinary'"),
    law("exponential", "rate = { base = 1, amplitude = 1, period = 1 }"),
    law("hyperexponential", "mean = 1"),
    law("hyperexponential", "rates = [1]"),
    law("hyperexponential", "mean = 1, probabilities = [1], rates = [1]"),
    law("discrete", "values = [1]"),
    law("gamma", "mean = 1, scv = 1, sd = 1"),
    law("normal", "mean = 1, sigma = 1"),
    law("mixture", "components = [1, 2]"),
    law("mmpp", "rates = [1], generator = [[0]]"),
    queue(keys="batch = { dist = 'geometric', values = [1] }"),
    queue(arrival="{ dist = 'map', d0 = [[-1]] }"),
    queue("station = { servers = 2, choices = 2 }"),
    queue("station = { discipline = 'sjf', preemption = 'resume' }"),
    law("empirical", "values = [1], file = 'data.csv'"),
    law("empirical", "column = 1"),
    profile("base = 1, period = 2"),
    profile("times = [0]"),
    profile("times = [0], values = [1], phase = 1"),
    profile("times = [0], values = [1], shape = 'round'"),
    profile("file = 'data.csv', times = [0]"),
]

# Each is tried with every one of VALUES in place of the question mark.
PLACES = [
    *(queue(f"station.{key} = ?") for key in ["servers", "speeds", "setup", "vacation", "discipline"]),
    *(queue(f"run.{key} = ?") for key in ["seed", "replicas", "customers", "warmup", "precision", "budget", "times"]),
    *(queue(f"observe.{key} = ?") for key in ["metrics", "cdf_at", "tail_at", "pmf_to", "quantiles", "moments"]),
    queue("observe.joint_to = ?"),
    *(law(family, "mean = 1, scv = ?") for family in ["gamma", "hyperexponential", "two-moment"]),
    queue("name = ?"),
    queue("station = { vacation = 1, visit = 'limited', limit = ? }"),
    queue(keys="initial = ?"),
    queue(keys="batch = ?"),
    queue(keys="batch = { dist = 'geometric', mean = ? }"),
    queue(service="?"),
    law("exponential", "mean = ?"),
    law("deterministic", "mean = ?"),
    law("erlang", "mean = 1, k = ?"),
    law("pareto", "mean = 1, shape = ?"),
    law("uniform", "min = 0, max = ?"),
    law("empirical", "values = ?"),
    profile("times = 0, values = ?"),
    profile("base = 1, amplitude = 0.5, period = ?"),
]
VALUES = ["-1", "0", "0.5", "1", "1.5", "2", "1e20", "true", "'word'", "[]", "[-1]", "{}"]


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(command("schema").stdout)
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


def is_read(text):
    write("data.csv", "time,rate\n0,1\n1,2\n")
    done = command("solve", write("scenario.txt", text))
    assert done.returncode in (0, BAD_INPUT), done.stderr
    return done.returncode == 0


def test_the_examples_are_valid(validator):
    assert len(EXAMPLES) > 50
    assert [path.name for path in EXAMPLES if not validator.is_valid(tomllib.loads(path.read_text("utf-8")))] == []


@pytest.mark.parametrize("text", GOOD)
def test_both_accept_other_spellings_and_forms(validator, text):
    assert is_read(text)
    validator.validate(tomllib.loads(text))


@pytest.mark.parametrize("text", BAD)
def test_both_refuse_keys_that_are_wrong_or_missing(validator, text):
    assert not is_read(text)
    assert not validator.is_valid(tomllib.loads(text))


@pytest.mark.parametrize("place", PLACES)
def test_both_draw_the_same_line_between_good_and_bad_values(validator, place):
    texts = {value: place.replace("?", value) for value in VALUES}
    valid = [value for value, text in texts.items() if validator.is_valid(tomllib.loads(text))]
    assert valid == [value for value, text in texts.items() if is_read(text)]


def test_both_take_null_for_a_key_left_out(validator):
    for stages, is_good in [(2, True), (None, False)]:
        service = {"dist": "erlang", "k": stages, "mean": 1, "rate": None}
        scenario = {"$schema": "schema.json", "class": {"arrival": 9, "service": service}, "run": None}
        assert is_read(json.dumps(scenario)) == is_good
        assert validator.is_valid(scenario) == is_good
