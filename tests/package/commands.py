import subprocess


def run(*command, errors=False, **options):
    """What the command printed, with `errors` on standard error too. It must succeed."""
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr * errors
