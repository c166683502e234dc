from django.apps import AppConfig


class ProjectsConfig(AppConfig):
    name = "projects"

    def ready(self) -> None:
        from factors import publishing
        from projects import factor_versions

        publishing.impact_requested.connect(factor_versions.impacts)
        publishing.retiring.connect(factor_versions.keep_for_rounds)
