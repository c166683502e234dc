"""Settings come from the environment; docs/running.md lists them. `quantifier.cli` fills in the generated ones."""

from pathlib import Path
from urllib.parse import urlsplit

import environ
import fontpkg_public_sans

from quantifier import printer
from quantifier.hosting import environment

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside the package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEBUG = environment.switch("QUANTIFIER_DEBUG", False)
DEMO = False
SECRET_KEY = environment.text("QUANTIFIER_SECRET_KEY")

SITE_URL = environment.site_address("QUANTIFIER_URL")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if SITE_URL:
    ALLOWED_HOSTS.append(urlsplit(SITE_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [SITE_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SITE_URL.startswith("https://")
if SESSION_COOKIE_SECURE:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = urlsplit(SITE_URL).netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]  # a load balancer asks without TLS
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = environment.switch("QUANTIFIER_HSTS_SUBDOMAINS", True)
ALLAUTH_TRUSTED_PROXY_COUNT = environment.count("QUANTIFIER_PROXY_COUNT", 0)

INSTALLED_APPS = [
    "quantifier",  # first, so that its commands replace Django's
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_htmx",
    "pgtrigger",
    "quantifier.mail",
    "quantifier.accounts",
    "factors",
    "projects",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "quantifier.web.security.content_security_policy",
    "quantifier.web.health.health_check",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "quantifier.web.security.size_limit",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "quantifier.web.middleware.SignInRequiredMiddleware",
    "quantifier.web.errors.PrintErrorMiddleware",
]

ROOT_URLCONF = "quantifier.urls"
CSRF_FAILURE_VIEW = "quantifier.web.errors.csrf_failure"
FORM_RENDERER = "quantifier.web.forms.FormRenderer"
_LOADERS = [f"django.template.loaders.{name}.Loader" for name in ("filesystem", "app_directories")]
_TAGS = [f"quantifier.templatetags.{name}" for name in ("figures", "cells", "layout")]
_TAGS += ["projects.ledger.tags", "projects.help.topics", "projects.importing.past_awards.tags"]
_TAGS += ["projects.overview.tags"]
_TAGS += ["django.templatetags.static", "template_partials.templatetags.partials"]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "OPTIONS": {
            "loaders": [("template_partials.loader.Loader", [("django.template.loaders.cached.Loader", _LOADERS)])],
            "builtins": _TAGS,
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "projects.notices.views.unread",
            ],
        },
    }
]

DOCS_DIR = _ASSETS / "docs"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static", ("fonts", fontpkg_public_sans.ROOT / "files")]
WHITENOISE_USE_FINDERS = True  # so that installing needs no collectstatic step

WEB_THREADS = 10
_THREADS = WEB_THREADS + 3  # with one for background jobs, and two for email
PDF_SECONDS = environment.count("QUANTIFIER_PDF_SECONDS", printer.MOST_SECONDS)

# Without a URL, nothing can connect: only the commands that need no database run that way.
DATABASES = {"default": environ.Env.db_url_config(environment.text("DATABASE_URL", "postgres:///none"))}
DATABASES["default"]["CONN_HEALTH_CHECKS"] = True
DATABASES["default"]["DISABLE_SERVER_SIDE_CURSORS"] = True  # they outlast a transaction, which PgBouncer forbids
DATABASES["default"].setdefault("OPTIONS", {})["pool"] = {"min_size": 1, "max_size": _THREADS, "timeout": 10}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Rate limits live in Postgres, so that every web process counts the same attempts.
CACHES = {
    "default": {"BACKEND": "quantifier.hosting.cache.Cache", "LOCATION": "cache", "OPTIONS": {"MAX_ENTRIES": 100_000}},
}

# A minute, for each user or else each address. Documents are public PDFs, workbooks and uploads.
RATE_LIMITS = {
    "documents": environment.count("QUANTIFIER_DOCUMENTS_A_MINUTE", 20),
    "api": environment.count("QUANTIFIER_API_CALLS_A_MINUTE", 600),
}

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 12 * 60 * 60
PASSWORD_RESET_TIMEOUT = 24 * 60 * 60
ACCOUNT_ADAPTER = "quantifier.accounts.adapter.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"  # only an admin sets an address
ACCOUNT_FORMS = {"reset_password": "quantifier.accounts.password_resets.RequestResetForm"}
ACCOUNT_PASSWORD_RESET_TOKEN_GENERATOR = "quantifier.accounts.reset_tokens.ResetTokenGenerator"
ACCOUNT_SESSION_REMEMBER = True

MFA_ADAPTER = "quantifier.accounts.two_factor.Adapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "Quantifier"
MFA_TOTP_TOLERANCE = 1  # a phone's clock may be half a minute out

SOCIALACCOUNT_ADAPTER = "quantifier.accounts.single_sign_on.Adapter"
SINGLE_SIGN_ON = ""
if _issuer := environment.text("QUANTIFIER_OIDC_URL"):
    SINGLE_SIGN_ON = environment.text("QUANTIFIER_OIDC_NAME", "single sign-on")
    _client = {
        "provider_id": "sso",
        "name": SINGLE_SIGN_ON,
        "client_id": environment.text("QUANTIFIER_OIDC_CLIENT_ID"),
        "secret": environment.text("QUANTIFIER_OIDC_CLIENT_SECRET"),
        "settings": {
            "server_url": _issuer.rstrip("/"),
            "oauth_pkce_enabled": True,
            "verified_email": environment.text("QUANTIFIER_OIDC_TRUSTED_DOMAINS").lower().replace(",", " ").split(),
        },
    }
    SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [_client]}}

EMAIL_CONFIGURED = bool(environment.text("EMAIL_URL"))
globals().update(environ.Env.email_url_config(environment.text("EMAIL_URL", "dummymail://")))
EMAIL_TIMEOUT = 5 * 60  # RFC 5321, 4.5.3.2
DEFAULT_FROM_EMAIL = environment.text("EMAIL_FROM", "quantifier@localhost")

LANGUAGE_CODE = "en-us"
USE_I18N = False
TIME_ZONE = "America/Los_Angeles"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "()": "quantifier.web.logs.RequestFormatter",
            "fmt": "{asctime} {levelname} {name}: {message}",
            "style": "{",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "WARNING"}},
}
