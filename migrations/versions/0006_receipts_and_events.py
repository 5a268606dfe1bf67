"""Receipts for requests with an Idempotency-Key, and the stream of events."""

import hashlib
import json

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    receipts = op.create_table(
        "receipts",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("made", sa.JSON(), nullable=False),
        sa.Column("sealed", sa.LargeBinary()),
        sa.Column("expires_at", _MOMENT),
        sa.Column("job_id", sa.Text()),
        sa.PrimaryKeyConstraint("id", name="pk_receipts"),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name="fk_receipts_job_id", ondelete="CASCADE"
        ),
    )
    op.create_index("ix_receipts_expires_at", "receipts", ["expires_at"])
    op.create_index("ix_receipts_job_id", "receipts", ["job_id"])
    _move_keys_of_jobs(receipts)
    op.create_table(
        "events",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("position", sa.BigInteger()),
        sa.Column("at", _MOMENT, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("data", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_events"),
        sa.UniqueConstraint("position", name="uq_events_position"),
    )
    op.create_table(
        "announced_plans",
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("subject", name="pk_announced_plans"),
    )


def _move_keys_of_jobs(receipts: sa.Table) -> None:
    keyed = "SELECT id, submitted_by, idempotency_key, fingerprint FROM jobs"
    found = op.get_bind().execute(sa.text(f"{keyed} WHERE idempotency_key IS NOT NULL"))
    rows = [
        {
            "id": hashlib.sha256(json.dumps([actor, "/v1/jobs", key]).encode()).hexdigest(),
            "fingerprint": fingerprint,
            "made": {"job": job_id},
            "job_id": job_id,
        }
        for job_id, actor, key, fingerprint in found.all()
    ]
    if rows:
        op.bulk_insert(receipts, rows)
    op.execute("UPDATE jobs SET idempotency_key = NULL WHERE idempotency_key IS NOT NULL")
