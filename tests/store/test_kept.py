"""What a process keeps in memory: its room, and who waits for whom."""

import gc
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from airward.lazy import cached_property
from airward.plans.plan import Plan
from airward.service.kept import KEPT, Kept
from app.api.input.examples import FAMS
from tests.api.client import last, refusal
from tests.harness.server import until
from tests.planning.passes import CHECKPOINT

MB = 1_000_000


def kept_of(kept, **megabytes):
    for key, size in megabytes.items():
        kept.get(key, lambda key=key, size=size: (key, size * MB))
    return "".join(key for key in "abcdefWXYZ" if key in kept._things)


def test_the_least_recently_used_go_and_large_things_drive_out_no_small_one():
    kept = Kept(400)
    assert kept_of(kept, a=25, b=25, c=25, d=25) == "abcd"
    assert kept_of(kept, a=25, e=25) == "acde"
    assert kept_of(kept, W=100, X=100, Y=100) == "acdeWXY"
    assert kept_of(kept, Z=101) == "acdeYZ"
    assert kept_of(kept, W=900, X=900) == "acdeWX"


def test_a_crowd_makes_a_thing_once_and_a_failure_is_not_kept():
    def make():
        made.append(None)
        until(lambda: all(call.running() for call in crowd) and len(crowd) == 4)
        return "thing", 1

    kept, made, crowd = Kept(), [], []
    with pytest.raises(ZeroDivisionError):
        kept.get("key", lambda: 1 / 0)
    with ThreadPoolExecutor(4) as pool:
        crowd += [pool.submit(kept.get, "key", make) for _ in range(4)]
    assert [call.result() for call in crowd] == ["thing"] * 4 and len(made) == 1


def test_one_objects_property_waits_for_no_other_objects():
    class Meeting:
        @cached_property
        def held(self):
            return both.wait(60)

    both = threading.Barrier(2)
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lambda each: each.held, [Meeting(), Meeting()])) == [0, 1]


@pytest.mark.slow
def test_a_plan_that_is_slow_to_load_holds_up_no_other_podium(api, monkeypatch):
    def from_bytes(data):
        if not loading.is_set():
            loading.set()
            assert answered.wait(60)
        return parse(data)

    slow, other = api.solve(FAMS), api.solve(CHECKPOINT)
    parse, loading, answered = Plan.from_bytes, threading.Event(), threading.Event()
    monkeypatch.setattr(Plan, "from_bytes", from_bytes)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(api.get, f"{slow}/podium")
        loading.wait(60)
        assert api.get(f"{other}/podium").is_success
        answered.set()
    refusal(waiting.result(), 422, "no_policy")


def test_nothing_else_holds_a_plan_or_a_policy_that_the_cache_has_dropped(api, monkeypatch):
    monkeypatch.setattr(KEPT, "megabytes", 0.001)
    monkeypatch.setattr("app.api.state.podiums._FRESH_SECONDS", 0)
    games = []
    for _ in range(4):
        job = api.solve(CHECKPOINT)
        assert api.get(f"{job}/podium").is_success
        games.append(weakref.ref(api.service.checkpoints.policy(last(job)).game))
    gc.collect()
    assert [game() is not None for game in games] == [False, False, False, True]
