"""A limit on how long a process that was told to stop may take."""

import logging
import os
import threading
import time

log = logging.getLogger(__name__)

# Under the 30 seconds that docker-compose.yml, and Kubernetes by default, allow.
_SECONDS = 25.0


def bound_shutdown(closing: threading.Event) -> None:
    """Once `closing` is set, exit in time whatever a thread waits for. Leases cover the rest."""

    def watch() -> None:
        closing.wait()
        time.sleep(_SECONDS)
        log.error("still shutting down after %g s; exiting now", _SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
