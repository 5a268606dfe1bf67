"""A process that fills the kernels' cache on disk, while the solver that started it takes jobs.

It may be killed at any moment: numba writes each file of the cache under another name first.
"""

import os
import subprocess
import sys
import threading

from worker.lifetime import end_with_parent

# The flag that asks a solver process to start this one.
COMPILE_THE_REST = "--compile-the-rest"

_NICENESS = 10


def compile_in_background() -> None:
    """Call it from the main thread, since Linux ends a child with the thread that started it."""
    process = subprocess.Popen([sys.executable, "-P", "-m", __name__], stdin=subprocess.PIPE)
    threading.Thread(target=process.wait, daemon=True).start()


def main() -> None:
    end_with_parent()
    threading.Thread(target=_exit_when_the_pipe_ends, daemon=True).start()
    # Jobs have time limits, so they get the cores first.
    os.nice(_NICENESS)
    # Imported last, because it takes seconds, and the parent may end meanwhile.
    from airward.solvers.warm_up import warm_up

    warm_up()


def _exit_when_the_pipe_ends() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    main()
