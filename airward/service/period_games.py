"""The games and timetables of a roster's periods, which repairs need."""

from contextlib import suppress
from functools import partial

from airward.games import ToursGame
from airward.planning.repairs.deployment import catalogue_of
from airward.planning.repairs.flights import Catalogue
from airward.planning.rosters import differences
from airward.planning.rosters.differences import Difference
from airward.planning.rosters.roster import Period, Roster
from airward.planning.rosters.settling import open_periods
from airward.planning.rosters.tally import tally
from airward.service.plan_cache import BYTES_A_JSON_BYTE, PlanCache
from airward.service.stored_timetables import DEMO, load_timetable
from airward.service.submissions import unpack_game
from airward.store import timetables
from airward.store.db import blobs
from airward.store.db.database import Database
from airward.store.db.errors import NotFound
from airward.store.db.tables import StoredPeriod
from airward.timetables import Timetable

_DIFFERENCE_BYTES = 1000


class PeriodGames:
    """Loads what a repair needs. Call no method while the thread holds a database connection."""

    def __init__(self, database: Database, plans: PlanCache) -> None:
        self._database, self.plans = database, plans

    def catalogue(self, period: Period) -> Catalogue:
        return self._catalogue(period.job)

    def tally(self, period: Period) -> str:
        """Work out the counts of covered flights for a period that was stored without `coverage`.

        Returns an empty string if the period's game is no longer stored.
        """
        with suppress(NotFound):
            own, drawn = self.catalogue(period), None if period.revision else period.tours
            planned = own.record.targets.coverage.tolist() if own.record else None
            return tally(own.game, planned, drawn)
        return ""

    def timetable(self, roster: Roster) -> Timetable | None:
        """The current version of the timetable that the roster's latest period was planned from."""
        for request in [period.request for period in roster.periods if period.request][-1:]:
            with suppress(NotFound), self._database.read() as session:
                return load_timetable(session, request["timetable"])
        return None

    def differences(self, roster: Roster, now: int | None) -> list[Difference]:
        """For the periods that news can still touch, what has changed in a replaced timetable."""
        found = []
        for period in open_periods(roster, now):
            if period.request and period.built_at and (name := period.request["timetable"]) != DEMO:
                with suppress(NotFound):
                    with self._database.read() as session:
                        row = timetables.get(session, name)
                    if row.updated_at > period.built_at:
                        key = "differences", period.job, name, row.version
                        found += self.plans.derived(key, partial(self._compare, period.job, name))
        return found

    def _catalogue(self, job_id: str) -> Catalogue:
        try:
            return catalogue_of(self.plans.get(job_id))
        except NotFound:
            return self.plans.derived(("game", job_id), partial(self._read_kept_game, job_id))

    def _read_kept_game(self, job_id: str) -> tuple[Catalogue, int]:
        with self._database.read() as session:
            row = session.get(StoredPeriod, job_id)
            blob = row.game if row else None
        if blob is None or not isinstance(game := unpack_game(blob), ToursGame):
            raise NotFound("job", job_id)
        return Catalogue(game, None), len(blobs.unpack(blob)) * BYTES_A_JSON_BYTE

    def _compare(self, job_id: str, name: str) -> tuple[list[Difference], int]:
        with self._database.read() as session:
            timetable = load_timetable(session, name)
        found = differences.between(self._catalogue(job_id).game, timetable)
        return found, (1 + len(found)) * _DIFFERENCE_BYTES
