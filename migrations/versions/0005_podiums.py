"""What podiums share: secrets, the passengers who have had an answer, and re-plans."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def _job(table: str, column: str) -> sa.ForeignKeyConstraint:
    name = f"fk_{table}_{column}"
    return sa.ForeignKeyConstraint([column], ["jobs.id"], name=name, ondelete="CASCADE")


def upgrade() -> None:
    op.create_table(
        "podium_secrets",
        sa.Column("checkpoint", sa.Text(), nullable=False),
        sa.Column("secret", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("checkpoint", name="pk_podium_secrets"),
    )
    op.create_table(
        "passages",
        sa.Column("checkpoint", sa.Text(), nullable=False),
        sa.Column("pseudonym", sa.Text(), nullable=False),
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("window_id", sa.Text()),
        sa.Column("team", sa.Text(), nullable=False),
        sa.Column("listed", sa.Boolean(), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("scans", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("checkpoint", "pseudonym", name="pk_passages"),
    )
    op.create_index("ix_passages_job_id", "passages", ["job_id"])
    op.create_index("ix_passages_at", "passages", ["at"])
    op.create_table(
        "replans",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("base_id", sa.Text(), nullable=False),
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("conditions", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_replans"),
        _job("replans", "base_id"),
        _job("replans", "job_id"),
    )
    op.create_index("ix_replans_base_id", "replans", ["base_id"])
    op.create_index("ix_replans_job_id", "replans", ["job_id"])
