"""For `quantifier estimate`, which signs nobody in and so need not wait for those libraries to load."""

from quantifier.settings import *  # noqa: F403
from quantifier.settings import INSTALLED_APPS

INSTALLED_APPS = [app for app in INSTALLED_APPS if not app.startswith("allauth")]
