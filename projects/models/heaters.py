from django.db import models

from quantifier.accounts.models import ActorStamped
from quantifier.formats import day


class HeaterList(ActorStamped):
    """EPA's list of certified wood heaters. Each upload takes the place of the last."""

    size = models.PositiveIntegerField()
    heaters = models.JSONField()  # see spreadsheets.tables.heaters.Heater

    def __str__(self) -> str:
        return f"EPA's list, as uploaded on {day(self.at)}"
