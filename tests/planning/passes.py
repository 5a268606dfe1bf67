"""Generated boarding passes, and a small checkpoint to show them at."""

SECRET = b"only for tests, never for use"


def leg(carrier="DL", number="0315", origin="ATL", to="DEN", day=165, booking="QX7K2P", more=""):
    return f"{booking:7}{origin}{to}{carrier:3}{number:5}{day:03}Y012A0001 1{len(more):02X}{more}"


def bar_code(*legs, name="DOE/JANE MS"):
    legs = legs or [leg()]
    return f"M{len(legs)}{name:20.20}E{''.join(legs)}"


def flight(name, loss, passengers, date="2030-06-14", **fields):
    when = {"origin": "ATL", "destination": "DEN", "departure": f"{date}T10:35:00-04:00"}
    return (
        {"id": f"{name}-ATL-{date}", "undefended": -loss, "passengers": passengers} | when | fields
    )


CHECKPOINT = {
    "kind": "tsg",
    "resources": [
        {"id": "metal_detector", "capacity": 200, "lanes": 2},
        {"id": "xray", "capacity": 40, "lanes": 2},
        {"id": "pat_down", "capacity": 10, "lanes": 1},
    ],
    "teams": [
        {"id": "full", "resources": ["xray", "pat_down"], "effectiveness": 0.95},
        {"id": "light", "resources": ["metal_detector"], "effectiveness": 0.3},
        {"id": "bags", "resources": ["metal_detector", "xray"], "effectiveness": 0.7},
    ],
    "risk_levels": [
        {"id": "low", "probability": 0.4},
        {"id": "high", "probability": 0.6, "teams": ["bags", "full"]},
    ],
    "flights": [
        flight("DL315", 10, {"low": 50, "high": 12}, codeshares=["AF8315"]),
        flight("B61", 6, {"low": 60}),
        flight("UA7", 2, {"low": 40, "high": 3}),
    ],
}
