"""Five people print the statewide PDF, again and again for a minute, while thirty others read pages."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from tests.benchmarks.pages import verdict
from tests.benchmarks.programs import USUAL, Person, program

SECONDS = 60
READERS = 30
PRINTERS = 5
GOAL = 5
READ = ("statewide", "project", "ledger", "district's home", "projects")
READING_PAUSE = 1
PRINTING_PAUSE = 3


def keep_asking(server, route, pause, seed):
    """The seconds that each answer took, and the errors."""
    name, url = server.pages[route]
    person = Person(server, f"{name}@example.org")
    chance = random.Random(seed)
    end = time.monotonic() + SECONDS
    times = []
    errors = []
    while time.monotonic() < end:
        time.sleep(chance.uniform(0, 2 * pause))
        try:
            times.append(person.ask(url)[0])
        except (AssertionError, OSError) as error:
            errors.append(f"{route}: {error!r}")
    return times, errors


def summarize(work, people):
    """Prints how it went for these people. Gives their median time, and whether none had an error."""
    results = [person.result() for person in people]
    times = [seconds for own_times, _ in results for seconds in own_times]
    errors = [error for _, own_errors in results for error in own_errors]
    print(f"{work}: {len(times)} times, median {median(times):.2f} s, slowest {max(times):.2f} s, {len(errors)} errors")
    for error in errors[:5]:
        print(f"  {error}")
    return median(times), not errors


def main():
    with program(USUAL) as server, ThreadPoolExecutor(READERS + PRINTERS) as pool:
        name, url = server.pages["statewide-pdf"]
        first_times = [Person(server, f"{name}@example.org").ask(url)[0] for _ in range(11)]
        alone = median(first_times)
        print(f"\nThe statewide PDF alone takes {alone:.2f} s")
        readers = [pool.submit(keep_asking, server, READ[n % len(READ)], READING_PAUSE, n) for n in range(READERS)]
        printers = [pool.submit(keep_asking, server, "statewide-pdf", PRINTING_PAUSE, n) for n in range(PRINTERS)]
        summarize(f"{READERS} reading", readers)
        in_a_crowd, none_failed = summarize(f"{PRINTERS} printing", printers)
    ratio = in_a_crowd / alone
    is_met = ratio <= GOAL and none_failed
    print(f"That is {ratio:.1f} times its time alone. Goal {GOAL}, with no failure: {verdict(is_met)}")
