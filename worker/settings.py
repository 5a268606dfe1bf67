"""The `AIRWARD_*` variables. docs/reference/service.md lists them."""

from datetime import timedelta
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict
from sqlalchemy import URL

from airward.errors import Fault, InvalidInput
from airward.service.kept import DEFAULT_MEGABYTES
from airward.store.db.database import TIMEOUT_SECONDS, Database


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="AIRWARD_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=1, le=65535)
    data_dir: Path = Path("airward-data")
    database_url: str | None = Field(None, repr=False)
    database_timeout_seconds: float = Field(TIMEOUT_SECONDS, ge=1, le=3600)
    broker_url: str | None = Field(None, repr=False)

    concurrency: int = Field(2, ge=1, le=256)
    lease_seconds: float = Field(15, ge=1, le=3600)
    overrun_seconds: float = Field(120, ge=0, le=86_400)
    retention_days: float | None = Field(None, gt=0, le=36_500)
    durable_samples: bool = True
    cache_mb: int = Field(DEFAULT_MEGABYTES, ge=1)

    max_json_mb: int = Field(64, ge=1)
    max_upload_mb: int = Field(500, ge=1)
    file_memory_mb: int = Field(4000, ge=400, le=1_000_000)
    file_seconds: int = Field(300, ge=1, le=86_400)
    max_queued_jobs: int = Field(10_000, ge=1)
    max_crons: int = Field(1000, ge=1)
    requests_per_second: float = Field(2000, gt=0)
    sign_in_hours: float = Field(24, gt=0, le=8784)

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    heartbeat_file: Path | None = None

    @property
    def lease(self) -> timedelta:
        return timedelta(seconds=self.lease_seconds)

    def open_database(self) -> Database:
        if self.database_url:
            return Database(self.database_url, self.database_timeout_seconds)
        folder = self.data_dir.expanduser().absolute()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        file = folder / "airward.db"
        # Plans are secret, and SQLite gives its journal the mode of this file.
        if not file.exists():
            file.touch(mode=0o600)
        return Database(URL.create("sqlite", database=str(file)))


def load_settings(**flags: Any) -> Settings:
    """Read the environment. Flags that were given override it."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        faults = [Fault((f"AIRWARD_{e['loc'][0]}".upper(),), e["msg"]) for e in error.errors()]
        raise InvalidInput(faults) from None
