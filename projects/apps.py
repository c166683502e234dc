from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ProjectsConfig(AppConfig):
    name = "projects"

    def ready(self) -> None:
        from factors import publishing
        from projects import programs  # noqa: F401  (it fills in the registry)
        from projects.calculators import versions
        from projects.estimates import factor_versions
        from projects.letters import mailing
        from projects.notices import email, notify, reminders
        from projects.reports.stored import print_waiting
        from projects.statewide import subtotals
        from quantifier.hosting import background
        from quantifier.mail import outbox
        from quantifier.web.expiry import forget_expired
        from quantifier.web.rate_limits import forget_old_counts

        post_migrate.connect(subtotals.rebuild, sender=self)
        publishing.impact_requested.connect(factor_versions.impacts)
        publishing.calculator_asked.connect(versions.when_it_switches)
        publishing.retiring.connect(factor_versions.keep_for_rounds)
        outbox.writers[notify.EMAIL_KIND] = email.write_notice
        outbox.writers[mailing.EMAIL_KIND] = mailing.write_email
        background.jobs += [
            reminders.remind_hourly,
            print_waiting,
            forget_old_counts,
            forget_expired,
        ]
