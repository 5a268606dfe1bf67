"""Staff lists, what a job carries on from, and why a plan's flights are out of reach."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "staff_lists",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("summary", sa.JSON(), nullable=False),
        sa.Column("created_at", _MOMENT, nullable=False),
        sa.Column("updated_at", _MOMENT, nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_staff_lists"),
    )
    op.create_table(
        "job_staff",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("staff_id", sa.Text(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("job_id", name="pk_job_staff"),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name="fk_job_staff_job_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["staff_id"], ["staff_lists.id"], name="fk_job_staff_staff_id", ondelete="CASCADE"
        ),
    )
    op.create_index("ix_job_staff_staff_id", "job_staff", ["staff_id"])
    op.add_column("crons", sa.Column("staff_id", sa.Text()))
    op.add_column("jobs", sa.Column("after_id", sa.Text()))
    op.add_column("jobs", sa.Column("carried", sa.JSON()))
    op.add_column(
        "jobs", sa.Column("chained", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.add_column("plans", sa.Column("unreachable_reasons", sa.JSON()))
