"""Repairs of official deployments."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column(
        "officials", sa.Column("revision", sa.Integer(), nullable=False, server_default="0")
    )
    op.add_column("officials", sa.Column("disruptions", sa.LargeBinary()))
    op.create_table(
        "revisions",
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("made_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("report", sa.LargeBinary(), nullable=False),
        sa.Column("difference", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("subject", "number", "revision", name="pk_revisions"),
        sa.ForeignKeyConstraint(
            ["subject", "number"],
            ["officials.subject", "officials.number"],
            name="fk_revisions_subject",
            ondelete="CASCADE",
        ),
    )
