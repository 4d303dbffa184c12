"""After migrations: what this release works out, for the funds that are stored already."""

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from audit import ledger
from core.actor import Actor
from funds.benchmark import listing
from funds.models import Fund
from funds.removing.upgrading import follow_earlier_corrections
from funds.services import suggestions
from funds.services.change import Change
from funds.services.working_out import work_out


def after_migrating() -> None:
    """It writes the ledger with today's models, which a migration itself must not use."""
    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        actor = Actor.operating_system_user()
        read_names(actor)
        follow_earlier_corrections(actor)


def read_names(actor: Actor) -> None:
    """Safe to repeat. No contract has changed, so no review opens: the next run uses the terms."""
    if not Fund.objects.exists():
        return
    with ledger.writing():
        change = Change(actor, "")
        work_out(change, Fund.objects.current())
        suggestions.add_missing()
        listing.refresh()
        change.changed_terms.clear()
        change.finish()
