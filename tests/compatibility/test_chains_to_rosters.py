"""Release 1.1.0's chains of jobs become rosters, with all that any of their jobs knew."""

import gzip

import pytest

from tests.api.roster_world import QUICK, Facts, moment
from tests.compatibility.copying import copy_to_postgres
from tests.compatibility.forgetful import DATABASE, NEWS
from tests.harness.server import Server

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def server(request, tmp_path_factory):
    folder, settings = tmp_path_factory.mktemp("forgetful"), {}
    (file := folder / "airward.db").write_bytes(gzip.decompress(DATABASE.read_bytes()))
    if request.param == "postgres":
        settings["database_url"] = request.getfixturevalue("postgres").create_database(folder.name)
        copy_to_postgres(file, settings["database_url"])
    running = Server(folder, data_dir=folder, concurrency=1, **settings)
    yield running
    running.stop()


def get(server, path):
    return server.client.get(f"/v1/{path}").raise_for_status().json()


def labelled(server, label):
    (job,) = (job for job in get(server, "jobs")["items"] if job["label"] == label)
    return job["id"], f"rosters/{job['roster']}"


def carry_on(server, roster):
    """Returns all the roster's tours."""
    job = server.solve(get(server, f"{roster}/next-request"), **QUICK)["id"]
    server.client.post(f"/v1/jobs/{job}/deployment").raise_for_status()
    tours = get(server, f"{roster}/tours")["items"]
    assert job in {tour["job"] for tour in tours}
    return tours


def test_the_later_of_two_draws_is_in_force_and_forgotten_news_is_put_right(server):
    (first, roster), (replaced, _), (second, _) = (
        labelled(server, label) for label in ("first", "replaced", "second")
    )
    assert [period["job"] for period in get(server, roster)["periods"]] == [first, second]
    assert get(server, f"jobs/{replaced}/deployment")["replaced_by"] == second
    changes = get(server, f"{roster}/changes")["items"]
    assert [change["absent"] for change in changes] == [["Tom Elm"], [], ["Sam Ash"]]

    facts, tours = Facts(), get(server, f"{roster}/tours")["items"]
    facts.cancelled = set(changes[1]["cancelled"])
    assert "Tom Elm" in {tour["name"] for tour in tours}, "an upgrade repairs nothing"
    assert "cannot fly" in str(get(server, roster)["warnings"])

    server.client.post(f"/v1/{roster}/changes", json=NEWS).raise_for_status()
    assert "cannot fly" not in str(get(server, roster)["warnings"])
    facts.check(tours := carry_on(server, roster), moment(NEWS["at"]), [])
    assert {"Sam Ash", "Tom Elm"}.isdisjoint(tour["name"] for tour in tours)


def test_a_deleted_jobs_tours_are_recovered_from_the_job_after_it(server):
    orphan, roster = labelled(server, "orphan")
    assert get(server, "rosters")["total"] == 2
    standing = [tour["flights"] for tour in get(server, f"jobs/{orphan}/game")["standing"]]
    tours = carry_on(server, roster)
    assert standing and all(legs in [tour["flights"] for tour in tours] for legs in standing)
    Facts().check(tours, moment(NEWS["at"]), [])
