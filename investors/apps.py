from django.apps import AppConfig


class InvestorsConfig(AppConfig):
    name = "investors"

    def ready(self) -> None:
        from investors import firm

        firm.policy()  # a mistyped setting stops the start, not the first sale
