from quantifier.settings import *  # noqa: F403
from quantifier.settings import INSTALLED_APPS

DEMO = True
INSTALLED_APPS = [*INSTALLED_APPS, "projects.demo"]
ROOT_URLCONF = "projects.demo.urls"

# Cookies ignore ports, so a demo beside the real site needs its own.
SESSION_COOKIE_NAME = "demo_session"
CSRF_COOKIE_NAME = "demo_csrf"

# Anyone can be the demo's admin, and must not send mail through the real site's server.
EMAIL_CONFIGURED = False
EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"

SINGLE_SIGN_ON = ""
SOCIALACCOUNT_PROVIDERS = {}
