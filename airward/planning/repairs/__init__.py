"""Repairing a deployment of tours after cancellations, delays, absences and calls for cover."""

from airward.planning.repairs.change import Change
from airward.planning.repairs.deployment import Deployment, Report

__all__ = ["Change", "Deployment", "Report"]
