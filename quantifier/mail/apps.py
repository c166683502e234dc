from django.apps import AppConfig

SENDING_THREADS = 2  # in each web process, so that a message the server is slow to answer holds up no other


class MailConfig(AppConfig):
    name = "quantifier.mail"

    def ready(self) -> None:
        from quantifier.hosting import background
        from quantifier.mail import outbox, sending

        background.jobs.append(outbox.forget_old)
        for _ in range(SENDING_THREADS):
            background.slow_jobs.append(sending.send_waiting)
