"""What offices head the columns of a voucher list. A name in quotes wins over one that only has the right words."""

from quantifier.spreadsheets.opening.wording import Words

Names = tuple[str | Words, ...]
_OLD = "old existing removed previous prior original"
_NEW = "new replacement"
_DEVICE = "device appliance stove woodstove unit equipment heater type kind category wood heating"
_VOUCHER = "voucher rebate incentive grant"
_NUMBER = "id no num nbr number"
_ON = "date dt on mm dd yy yyyy"
_DOLLARS = "amount amt usd dollars value"
_PM = f"pm pm2 pm25 2 5 particulate emission rate rating certified epa {_NEW} {_DEVICE}"
_THING = "device appliance stove equipment type"
_NOUNS = ("device", "device type", "appliance", "stove", "stove type", "unit", "equipment")

OLD_DEVICE: Names = (
    "old",
    "device removed",
    *(f"{word} {noun}" for word in ("old", "existing", "removed") for noun in _NOUNS),
    Words(_OLD, may=_DEVICE),
    Words("replaced current", _THING, may=_DEVICE),
)
NEW_DEVICE: Names = (
    "new",
    "replacement",
    "device installed",
    *(f"{word} {noun}" for word in _NEW.split() for noun in _NOUNS),
    Words(_NEW, may=_DEVICE),
    Words("installed", _THING, may=_DEVICE),
)
# By name alone: "Change-out #" and "Unit" have the same words, and are ids.
COUNT = ("counts", "quantity", "qty", "units", "change-outs", "number of change-outs", "# of change-outs")
IDS = (
    "voucher",
    "voucher #",
    "voucher number",
    "id",
    "application #",
    "application number",
    "rebate #",
    Words(f"{_VOUCHER} application app", _NUMBER),
    Words("applicant client customer household participant recipient", _NUMBER, is_last_resort=True),
)
INSTALLED = (
    "installed",
    "install date",
    "installation date",
    "date installed",
    "date of installation",
    Words("install installed installation", _ON, may=f"{_NEW} {_DEVICE} complete completed"),
    Words("installed", _NEW),
)
MODELS = ("model", Words("model", may=f"make and manufacturer mfr brand name {_NEW} {_DEVICE}"))
RATES = (
    "g/hr",
    "grams per hour",
    "emission rate",
    "emission rate (g/hr)",
    Words("g gram", "hr h hour", may=f"per {_PM}"),
    Words("pm pm2 pm25 particulate emission", "rate rating", may=_PM),
)
TRACTS = ("tract", "tract id", "tract #", "GEOID", Words("tract", may=f"census fips geoid {_NUMBER}"))
AMOUNTS: Names = (
    *(f"{what} {unit}" for what in _VOUCHER.split() for unit in ("amount", "$")),
    "amount $",
    "incentive",
    Words("amount amt", may=f"{_VOUCHER} {_DOLLARS}"),
    Words(_VOUCHER, _DOLLARS),
    Words("rebate incentive"),
    Words("approved awarded authorized committed obligated reserved issued", _DOLLARS, may=_VOUCHER),
)
AMOUNTS_PAID: Names = (
    Words("paid payment reimbursed reimbursement check", _DOLLARS, may=f"{_VOUCHER} actual final"),
    Words("rebate incentive", "paid"),
)
COSTS = (
    "total project cost",
    "project cost",
    "cost",
    "invoice total",
    "total cost $",
    Words("cost", may=f"total project invoice {_DOLLARS}"),
    Words("invoice", f"total {_DOLLARS}"),
)
DESTROYED = (
    "destroyed on",
    "date destroyed",
    "destruction date",
    "date recycled",
    "old device destroyed",
    Words("destroyed destruction recycled recycling scrapped", _ON, may=f"{_OLD} {_DEVICE}"),
    Words("destroyed recycled scrapped", _OLD, may=_DEVICE),
)
AGREED = ("retention agreement date", "agreement date", Words("retention", _ON, may="agreement signed"))
STATUS = ("voucher status", Words("status", may=f"{_VOUCHER} current"))
STAGE = (Words("stage", may=f"{_VOUCHER} current"),)
APPLIED = (
    Words("applied", may=_ON),
    Words("application app", "date dt received recd rcvd", may=f"{_ON} submitted"),
    Words("received recd rcvd rec", "date dt", may="d"),
)
ISSUED = (
    Words("issued", may=f"{_VOUCHER} {_ON}"),
    Words("issue approved approval", "date dt on", may=f"{_VOUCHER} {_ON}"),
)
EXPIRES = (
    Words("expires expire expiry expiration exp", may=f"{_VOUCHER} {_ON}"),
    Words("valid good", "through thru until", may=_VOUCHER),
)
PAID = (Words("paid reimbursed", may=_ON), Words("paid payment check", "date dt on", may=f"{_VOUCHER} {_ON} invoice"))
PURCHASED = (Words("purchase purchased bought delivered delivery", may=_ON),)
RETAILERS = (Words("retailer dealer vendor installer contractor store", may="name company"),)
PAYMENTS = (Words("check cheque warrant payment", "no num nbr number ref reference id"),)
HEAT = (Words("primary main sole", "heat heating", may="source is was confirmed y n yes no old device"),)
