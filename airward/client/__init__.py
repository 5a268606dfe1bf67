"""A client for the HTTP service. Importing it loads neither numpy nor the solver."""

from airward.client.answers import Cron, Job, OfficialDeployment, Sample
from airward.client.client import Client
from airward.client.errors import JobFailed, NoAnswer, ServiceError, WaitTimeout

__all__ = [
    "Client",
    "Cron",
    "Job",
    "JobFailed",
    "NoAnswer",
    "OfficialDeployment",
    "Sample",
    "ServiceError",
    "WaitTimeout",
]
