"""When a cron is due. Times are in UTC, where no hour repeats when the clocks go back."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property

from cronsim import CronSim, CronSimError

from airward.errors import InvalidInput
from airward.service.submissions import chain_lead
from airward.store.db.tables import Cron, now
from airward.zones import zone, zone_names

_SHORTHANDS = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
_WEEKDAYS = {
    word: day
    for day, name in enumerate(["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"])
    for word in (name, str(day))
}
_LONGEST_DEFAULT_LEAD = timedelta(hours=1)
_MOST_PERIODS_AHEAD = 48


def check_zone(name: str) -> None:
    if name not in zone_names():
        message = f"unknown time zone {name!r:.80}; use a name such as America/New_York"
        raise InvalidInput(message, ("timezone",))


def _unwrapped(weekdays: str) -> str:
    """Write a range such as `MON-SUN` or `FRI-MON` as a list of days.

    cronsim's week starts on Sunday, so it refuses a range that runs past Saturday.
    """
    match = re.fullmatch(r"(\w+)-(\w+)(?:/([1-7]))?", weekdays)
    first, last = (_WEEKDAYS.get(match[1]), _WEEKDAYS.get(match[2])) if match else (None, None)
    if not match or first is None or last is None or first <= last:
        return weekdays
    return ",".join(str(day % 7) for day in range(first, last + 8, int(match[3] or 1)))


@dataclass(frozen=True)
class Recurrence:
    expression: str
    timezone: str
    lead_minutes: float | None = None

    @classmethod
    def of(cls, cron: Cron) -> "Recurrence":
        lead = cron.lead_minutes
        if lead is None and (own := chain_lead(cron.kind)):
            lead = own / timedelta(minutes=1)
        return cls(cron.expression, cron.timezone, lead)

    def check(self) -> None:
        """Raises `InvalidInput`, naming the field."""
        check_zone(self.timezone)
        if len(self._fields.split()) != 5:
            raise InvalidInput(
                "must be five fields (minute, hour, day, month, weekday) or one of "
                + ", ".join(_SHORTHANDS),
                ("cron",),
            )
        start = now()
        try:
            self.latest(start)
            reach = start + timedelta(minutes=self.lead_minutes or 0)
            ahead = next(n for n, due in enumerate(self.after(start)) if due > reach)
        except (CronSimError, ValueError) as error:
            raise InvalidInput(str(error).lower(), ("cron",)) from None
        except StopIteration:
            raise InvalidInput("is never due", ("cron",)) from None
        if ahead > _MOST_PERIODS_AHEAD:
            message = f"reaches further ahead than the limit of {_MOST_PERIODS_AHEAD} periods"
            raise InvalidInput(message, ("lead_minutes",))

    def after(self, moment: datetime) -> Iterator[datetime]:
        """The due times later than `moment`, each once."""
        for due in self._times(moment, reverse=False):
            if due > moment:
                moment = due
                yield due

    def latest(self, moment: datetime) -> datetime:
        """The last due time that is not later than `moment`."""
        # Searching backwards is not exact around a clock change: step well back, then forwards.
        due = next(self._times(moment - timedelta(hours=3), reverse=True))
        for later in self.after(due):
            if later > moment:
                break
            due = later
        return due

    def firing(self, due: datetime) -> datetime:
        """When to start solving the period that begins at `due`.

        By default that is a sixth of the period ahead, and at most an hour ahead.
        """
        if self.lead_minutes is not None:
            return due - timedelta(minutes=self.lead_minutes)
        return due - min((next(self.after(due)) - due) / 6, _LONGEST_DEFAULT_LEAD)

    @property
    def _fields(self) -> str:
        fields = _SHORTHANDS.get(self.expression.strip().lower(), self.expression).upper().split()
        fields[4:5] = (",".join(map(_unwrapped, days.split(","))) for days in fields[4:5])
        return " ".join(fields)

    @cached_property
    def _canonical(self) -> str:
        """One spelling for all expressions with the same minutes and hours.

        Over a clock change cronsim goes by real time if either field starts with `*`, and by the
        wall clock otherwise. Real time is right only for a cron that is due in every hour.
        """
        parsed = CronSim(self._fields, now())
        minutes, hours = (",".join(map(str, sorted(f))) for f in (parsed.minutes, parsed.hours))
        every_hour = len(parsed.hours) == 24
        return " ".join([minutes, "*" if every_hour else hours, *self._fields.split()[2:]])

    def _times(self, moment: datetime, *, reverse: bool) -> Iterator[datetime]:
        check_zone(self.timezone)
        local = moment.astimezone(zone(self.timezone))
        return (due.astimezone(UTC) for due in CronSim(self._canonical, local, reverse=reverse))
