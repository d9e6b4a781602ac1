"""Prints made-up-calls.csv: two weeks at a call centre that does not exist.

Arrivals are Poisson with the hourly rates below. Durations are Erlang-2 with a mean of 4 minutes.
"""

import datetime
import random

CALLS_PER_HOUR = [4, 3, 2, 2, 2, 3, 6, 12, 24, 36, 42, 38, 28, 30, 34, 32, 26, 20, 14, 12, 10, 8, 6, 5]
START = datetime.datetime(2025, 3, 3)

random.seed(1)
print("arrival,duration (min)")
for hour in range(14 * 24):
    rate = CALLS_PER_HOUR[hour % 24]
    time = random.expovariate(rate)
    while time < 1:
        duration = random.expovariate(0.5) + random.expovariate(0.5)
        print(f"{START + datetime.timedelta(hours=hour + time):%Y-%m-%d %H:%M:%S},{duration:.2f}")
        time += random.expovariate(rate)
