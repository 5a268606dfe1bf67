"""Run inside the image by check_image.sh: the server solves the game on standard input."""

import json
import os
import socket
import subprocess
import sys
import urllib.request

from airward.solvers.warm_up import load_from_cache

assert os.getuid() == 10001
assert load_from_cache(), "the image lacks a compiled kernel"

with socket.create_server(("127.0.0.1", 0)) as probe:
    port = probe.getsockname()[1]
key = subprocess.check_output(["airward", "keys", "create", "a", "--role=admin"], text=True).strip()


def call(path, body=None):
    headers = {"Authorization": f"Bearer {key}"}
    request = urllib.request.Request(f"http://127.0.0.1:{port}/v1/{path}", body, headers)
    return json.load(urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request))


with subprocess.Popen(["airward", "serve", f"--port={port}"], stderr=subprocess.PIPE) as server:
    try:
        print(server.stderr.readline().decode(), end="")
        job = call(f"jobs/{call('jobs', sys.stdin.buffer.read())['id']}?wait=600")
        assert job["status"] == "succeeded", job
        assert call(f"jobs/{job['id']}/sample")["assignments"]
    finally:
        server.terminate()
assert server.returncode == 0
print(f"The image solved a job, with a gap of {job['result']['gap']:.3%}.")
