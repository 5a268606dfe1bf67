import json
from pathlib import Path

from airward import solve
from tests.repair_oracle import game_of, text


def test_a_saved_deployment_is_previewed_and_repaired_by_name(airward):
    game = game_of(["out AB 8 1 5", "home BA 10 1 5"], {"A": 3})
    Path("day.plan").write_bytes(solve(game, gap=0.5).to_bytes())
    Path("names.txt").write_text("Ann\nBo\nCy\n")
    drawn = airward("draw", "day.plan", "--names", "A=names.txt", "--json").out
    Path("draw.json").write_text(drawn)
    flying = [entry["name"] for entry in json.loads(drawn)["roster"] if entry["schedule"]][:2]
    command = ["repair", "day.plan", "draw.json", "--at", text(0), "--reason", "sick", "--json"]
    command += [word for name in flying for word in ("--absent", name)]
    preview, made = (json.loads(airward(*command, *flag).out) for flag in (["--preview"], []))
    assert made == preview | {"preview": False}
    assert made["revision"] == 1 and set(flying) <= set(made["changed"])
    roster = json.loads(Path("draw.json").read_text())["roster"]
    names = {entry["name"] for entry in roster if entry["schedule"]}
    assert names and not names & set(flying)
