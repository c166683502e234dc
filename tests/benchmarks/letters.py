"""A hundred letters beside one, and a waiting list of 3,000 beside one of 300."""

import io
import re

from PIL import Image

from tests.benchmarks.pages import EMPTY, GROWTH_GOAL, PAGE_GOAL, verdict
from tests.benchmarks.programs import USUAL, Person, program, side_by_side
from tests.support import fields

LETTERS_GOAL = 30
LIST = "/waiting-list/"
PAGES = {
    "The list": LIST,
    "Issuing ten": f"{LIST}issue/?who={{}}",
    "A search": "/search/?search=household+77",
}


def add_applicants(person, numbers):
    rows = (f"B-{n},3/{n % 28 + 1}/2024,Household {n},{n} Made-up Road,Made-up City,Waiting\n" for n in numbers)
    sheet = f"id,applied,name,address,city,status\n{''.join(rows)}"
    person.visitor.post(f"{LIST}import/", files={"file": ("list.csv", sheet)})
    person.ask(f"{LIST}import/confirm/", fields(person.ask(f"{LIST}import/confirm/")[1]))


def add_letterhead(person):
    logo = io.BytesIO()
    Image.radial_gradient("L").save(logo, "PNG")
    form = fields(person.ask("/letters/settings/")[1]) | {"address": "1 Made-up Street", "phone": "555-0100"}
    person.visitor.post("/letters/settings/", form, files={"logo": ("logo.png", logo.getvalue())})


def first_on_the_list(person, count):
    pages = (person.ask(f"{LIST}?page={number}")[1].content.decode() for number in (1, 2))
    return re.findall(r'name="voucher" value="(\w+)"', "".join(pages))[:count]


def time_printing(person, references, runs=3):
    def printing(count):
        form = {"who": "-".join(references[:count]), "how": "print", "token": "0" * 32, "without_address": "on"}
        seconds, answer = person.ask("/letters/", form)
        assert answer.content.startswith(b"%PDF")
        return seconds

    return side_by_side({1: lambda: printing(1), 100: lambda: printing(100)}, runs=runs, warm=1)


def issue(person, project, references):
    url = f"{LIST}issue/?who={'-'.join(references)}&project={project}"
    form = fields(person.ask(url)[1])
    assert person.ask(url, form | {name: "2000" for name in form if name.startswith("amount_")})[1].status == 302


def time_pages(person):
    ten = "-".join(first_on_the_list(person, 10))
    calls = {name: lambda url=url: person.ask(url.format(ten))[0] for name, url in PAGES.items()}
    return side_by_side(calls | {"empty": lambda: person.ask(EMPTY)[0]}, runs=7)


def main():
    with program(USUAL) as server:
        person = Person(server, "owner@example.org")
        project = server.pages["ledger"][1].split("/")[2]
        add_letterhead(person)
        add_applicants(person, range(300))
        usual = time_pages(person)
        hundred = first_on_the_list(person, 100)
        printed = {"Waiting list letters": time_printing(person, hundred)}
        issue(person, project, hundred)
        printed["Vouchers with cover letters"] = time_printing(person, hundred)
        add_applicants(person, range(300, 3100))
        tenfold = time_pages(person)
    print(f"\n{'Printing':28} {'One, s':>7} {'100, s':>7} {'Times':>6}  Goal")
    for name, times in printed.items():
        ratio = times[100] / times[1]
        print(
            f"{name:28} {times[1]:7.2f} {times[100]:7.2f} {ratio:6.1f}  {LETTERS_GOAL} {verdict(ratio <= LETTERS_GOAL)}"
        )
    print(f"\n{'Waiting':12} {'300, ms':>8} {'x empty':>8}  {'Goal':9} {'3,000, ms':>10} {'x 300':>6}  Goal")
    for name in PAGES:
        ratio = usual[name] / usual["empty"]
        growth = tenfold[name] / usual[name]
        small = f"{usual[name] * 1000:8.1f} {ratio:8.1f}  {PAGE_GOAL} {verdict(ratio <= PAGE_GOAL):6}"
        large = f"{tenfold[name] * 1000:10.1f} {growth:6.1f}  {GROWTH_GOAL} {verdict(growth <= GROWTH_GOAL)}"
        print(f"{name:12} {small} {large}")
