"""A browser's own `EventSource`, through a crash of Postgres."""

from app.api.input.examples import FAMS
from tests.faults.stack import Stack
from tests.harness.backends import Postgres
from tests.harness.server import embedded_server, until
from tests.manual.examples import blocks

LISTEN = """address => {
    const heard = (window.heard = { ready: [], ended: [], errors: 0 });
    const source = (window.source = new EventSource(address));
    source.addEventListener("ready", (event) => heard.ready.push(event.lastEventId));
    source.addEventListener("job.ended", (event) => heard.ended.push(JSON.parse(event.data).job));
    source.onerror = () => heard.errors++;
}"""


def test_it_outlasts_an_outage_and_a_new_one_resumes(browser, tmp_path):
    def ended():
        url = stack.submit(FAMS)
        stack.client.post(f"{url}/cancel")
        return url.rpartition("/")[2]

    with Stack(tmp_path) as stack, browser.new_context() as context:
        postgres = stack.own(Postgres)
        server = stack.serve(database_url=postgres.create_database("airward"))
        page = context.new_page()
        page.goto(server.url)
        page.evaluate(LISTEN, "v1/events")
        (start,) = until(lambda: page.evaluate("heard.ready"))
        before = ended()
        until(lambda: page.evaluate("heard.ended"))

        postgres.crash()
        # The first is the stream's end, and the second is the answer to reconnecting.
        until(lambda: page.evaluate("heard.errors") >= 2)
        assert page.evaluate("source.readyState !== EventSource.CLOSED")
        assert stack.client.get("/v1/events").status_code == 503
        postgres.start()
        until(lambda: stack.client.get("/readyz").is_success)
        meanwhile = ended()
        until(lambda: page.evaluate("heard.ended") == [before, meanwhile])

        page.evaluate("source.close()")
        page.evaluate(LISTEN, f"v1/events?last_event_id={start}")
        until(lambda: page.evaluate("heard.ended") == [before, meanwhile])


def test_the_manuals_listener_tries_again_after_a_proxys_error(browser):
    (script,) = (b.text for b in blocks("docs/reference/api.md") if b.language == "js")
    with embedded_server() as server, browser.new_context() as context:
        page = context.new_page()
        page.goto(server.url)
        page.evaluate("() => { window.heard = []; console.log = (...all) => heard.push(all); }")
        page.route("**/v1/events?last_event_id=", lambda route: route.fulfill(status=502), times=1)
        page.evaluate(f"() => {{ {script} }}")
        until(lambda: page.evaluate("heard.length"))
        job = server.client.post("/v1/jobs", json=FAMS).json()["id"]
        server.client.post(f"/v1/jobs/{job}/cancel")
        until(lambda: page.evaluate("heard.length") == 2)
        (opened, _), (ended, data) = page.evaluate("heard")
        assert (opened, ended) == ("ready", "job.ended") and job in data
