"""Live workers, and the time from which an official draw has been replaced."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_MOMENT = sa.DateTime(timezone=True)

# Before this revision, a later draw took over: the next number of the same subject, or a draw
# for an overlapping period of the same cron. What is in force must stay so.
_MARK_REPLACED = """
UPDATE officials SET replaced_from = (
    SELECT min(coalesce(its.period_start, later.drawn_at))
    FROM jobs AS own
    JOIN jobs AS its ON {jobs}
    JOIN officials AS later ON later.job_id = its.id
    WHERE own.id = officials.job_id AND CASE
        WHEN later.subject = officials.subject THEN later.number > officials.number
        ELSE later.drawn_at > officials.drawn_at
    END
) WHERE replaced_from IS NULL
"""
_OVERLAPPING = (
    "its.cron_id = own.cron_id"
    " AND its.period_start < own.period_end AND its.period_end > own.period_start"
)


def upgrade() -> None:
    op.create_table(
        "workers",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("compiling", sa.Boolean(), nullable=False),
        sa.Column("lease_until", _MOMENT, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_workers"),
    )
    op.create_index("ix_jobs_cron_id_period_end", "jobs", ["cron_id", "period_end"])
    op.drop_index("ix_jobs_cron_id", "jobs")
    op.add_column("officials", sa.Column("replaced_from", _MOMENT))
    for jobs in (_OVERLAPPING, "its.id = own.id"):
        op.execute(_MARK_REPLACED.format(jobs=jobs))
