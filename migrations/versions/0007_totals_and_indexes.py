"""Totals of jobs and audit entries, kept by triggers, and indexes for the lists.

SQLite drops a table's triggers when it rebuilds the table, so a migration that does must add them
again.
"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_COUNTED = {"jobs": ("status", "cron_id"), "audit": ("action", "actor")}
# Of two that look as good, SQLite uses the later, so those by period follow those for lists.
_INDEXES = [
    ("jobs", "created_at", "id"),
    ("jobs", "status", "created_at", "id"),
    ("jobs", "cron_id", "created_at", "id", "status"),
    ("jobs", "cron_id", "period_end", "period_start"),
    ("jobs", "after_id"),
    ("runs", "cron_id", "period_end", "period_start"),
    ("audit", "actor", "id"),
    ("audit", "action", "id"),
]
_SUPERSEDED = [
    ("jobs", "created_at"),
    ("jobs", "cron_id", "period_end"),
    ("runs", "cron_id", "period_end"),
]
_ADD = "INSERT INTO subtotals (source, kind, owner, count)"


def upgrade() -> None:
    for table, *columns in _INDEXES:
        op.create_index("_".join(["ix", table, *columns]), table, columns)
    for table, *columns in _SUPERSEDED:
        op.drop_index("_".join(["ix", table, *columns]), table)
    op.create_table(
        "subtotals",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("owner", sa.Text()),
        sa.Column("count", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_subtotals"),
    )
    for table, (kind, owner) in _COUNTED.items():
        # Triggers first: making one locks out writers, so no row slips past the count below.
        added = f"{_ADD} VALUES ('{table}', NEW.{kind}, NEW.{owner}, 1);"
        removed = f"{_ADD} VALUES ('{table}', OLD.{kind}, OLD.{owner}, -1);"
        _trigger(table, "INSERT", added)
        _trigger(table, "DELETE", removed)
        _trigger(table, f"UPDATE OF {kind}, {owner}", removed + added)
        if op.get_bind().dialect.name != "sqlite":
            _trigger(table, "TRUNCATE", f"DELETE FROM subtotals WHERE source = '{table}';")
        op.execute(f"{_ADD} SELECT '{table}', {kind}, {owner}, count(*) FROM {table} GROUP BY 2, 3")


def _trigger(table: str, event: str, statements: str) -> None:
    name = f"count_{table}_on_{event.split()[0].lower()}"
    each = "STATEMENT" if event == "TRUNCATE" else "ROW"
    trigger = f"CREATE TRIGGER {name} AFTER {event} ON {table} FOR EACH {each}"
    if op.get_bind().dialect.name == "sqlite":
        op.execute(f"{trigger} BEGIN {statements} END")
    else:
        body = f"$$ BEGIN {statements} RETURN NULL; END $$"
        op.execute(f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS {body}")
        op.execute(f"{trigger} EXECUTE FUNCTION {name}()")
