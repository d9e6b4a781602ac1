"""Prints made-up-desk.csv: four weeks at a help desk that does not exist.

It opens from 08:00 to 18:00 with three agents, and one more from 09:00 to 13:00. Arrivals are Poisson with the hourly
rates below. Calls are lognormal with a mean of 6 minutes and an scv of 1.5. Patience is exponential with a mean of 8.
"""

import datetime
import math
import random

CALLS_PER_HOUR = {8: 16, 9: 30, 10: 34, 11: 32, 12: 24, 13: 22, 14: 24, 15: 22, 16: 18, 17: 12}
START = datetime.datetime(2025, 3, 3)
LOG_VARIANCE = math.log(1 + 1.5)


def agents(minute: float) -> int:
    return 4 if 9 <= minute // 60 % 24 < 13 else 3


def clock(minute: float) -> str:
    return f"{START + datetime.timedelta(minutes=minute):%H:%M:%S}"


def first_free(earliest: float, ends: list[float]) -> float:
    """Find the first instant at which fewer calls are under way than agents are on duty."""
    while sum(end > earliest for end in ends) >= agents(earliest):
        next_hour = (earliest // 60 + 1) * 60
        earliest = min(next_hour, *(end for end in ends if end > earliest))
    return earliest


random.seed(1)
print("day,called,answered,ended")
last_answer = 0.0
under_way: list[float] = []
for hour in range(28 * 24):
    rate = CALLS_PER_HOUR.get(hour % 24, 0) / 60
    called = 60.0 * hour
    while rate and (called := called + random.expovariate(rate)) < 60 * (hour + 1):
        day = f"{START + datetime.timedelta(minutes=called):%Y-%m-%d}"
        under_way = [end for end in under_way if end > called]
        answered = first_free(max(called, last_answer), under_way)
        hung_up = called + random.expovariate(1 / 8)
        if hung_up < answered:
            print(f"{day},{clock(called)},,{clock(hung_up)}")
        else:
            last_answer = answered
            under_way.append(answered + random.lognormvariate(math.log(6) - LOG_VARIANCE / 2, math.sqrt(LOG_VARIANCE)))
            print(f"{day},{clock(called)},{clock(answered)},{clock(under_way[-1])}")
