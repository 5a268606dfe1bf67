"""`make run` passes a signal on, so one that is sent to its group reaches the server twice."""

import signal
from types import SimpleNamespace

from app import server
from worker.settings import Settings


def test_a_signal_that_interrupts_the_handler_leaves_the_event_alone(monkeypatch):
    calls = []

    def interrupted():
        calls.append("set")
        if len(calls) == 1:
            running.handle_exit(signal.SIGTERM, None)

    monkeypatch.setattr(server, "create_app", lambda service: None)
    service = SimpleNamespace(settings=Settings(), closing=SimpleNamespace(set=interrupted))
    running = server._Server(service)
    running.handle_exit(signal.SIGTERM, None)
    assert running.should_exit and calls == ["set"]
