"""A planner repairs a deployment of tours."""


def test_a_cancellation_is_previewed_then_made(user, server):
    bases = [{"airport": "ATL", "marshals": 6}]
    game = {"kind": "fams_tours", "timetable": "demo", "start": "2030-03-04", "bases": bases}
    job = server.solve(game, gap=0.5, time_limit=1)["id"]
    tours = server.client.post(f"/v1/jobs/{job}/deployment").json()["assignments"]
    flight = tours[0]["flights"][-1]["id"]
    user.open(f"jobs/{job}/deployment")
    user.choose("Report a cancellation, delay or absence")
    user.field("Known at").fill("2030-02-27T06:00")
    user.field("Reason").fill("<b>Fog</b>")
    user.field("Flight or name").fill("XX1")
    user.press("Preview the repair")
    user.sees_error("Flight or name", "unknown flight")
    user.field("Flight or name").fill(flight)
    user.press("Preview the repair")
    user.sees("A preview only.")
    assert server.client.get(f"/v1/jobs/{job}/deployment").json()["revision"] == 0
    user.press("Make this change")
    user.sees("Revision 1: <b>Fog</b>")
    user.sees("Draw 1, revision 1")
