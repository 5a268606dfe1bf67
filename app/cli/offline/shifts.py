"""Commands that take a saved plan to a shift."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from app.cli.offline import crews, files
from app.cli.offline.flags import Json, PlanFile, StaffFile, StaffReading, pairs
from app.cli.offline.printing import (
    number,
    percent,
    print_json,
    print_plan,
    print_rows,
    print_section,
    print_warnings,
)

_CURVE_STRIDE = 20


def explain(plan_file: PlanFile, as_json: Json = False) -> None:
    """Show the attacker's best targets, each resource's use and worth, and the plan's gain."""
    from airward.planning import exposure

    plan = files.read_plan(plan_file)
    explanation = plan.explanation
    if as_json:
        print_json(explanation.model_dump(mode="json"))
        return
    print_plan(plan)
    print_section(
        "Payoff along the targets, the most exposed first",
        ["share of the way", "with the plan", "without"],
        [
            (percent(point.share, 0), number(point.payoff), number(point.baseline))
            for point in exposure(plan)[::_CURVE_STRIDE]
        ],
    )
    scope = " over the reachable flights" * bool(plan.result.reachable)
    if explanation.gain_over_even is not None:
        print(
            f"\nSpreading the same resources evenly gives {number(explanation.even_value)}, "
            f"so the plan gains {number(explanation.gain_over_even)}{scope}."
        )
    among = " of the reachable flights" * bool(plan.result.reachable)
    for attack in explanation.attacks:
        who = "The attacker"
        if attack.attacker_type:
            who += f" of type {attack.attacker_type} ({percent(attack.probability)} likely)"
        print_section(
            f"{who} does best at these{among}; {attack.ties:,} tie for first",
            ["target", "stopped", "utility", "attacker's payoff"],
            [
                (t.id, percent(t.coverage), number(t.utility), None if his is None else number(his))
                for t in attack.targets
                for his in [t.attacker_utility]
            ],
        )
    print_section(
        "Resources" + f", and their worth{scope}" * bool(scope),
        ["id", "window", "used", "capacity", "one more is worth (estimate)"],
        [
            (r.id, r.window, f"{r.used:,.1f}", f"{r.capacity:,}", number(r.estimated_worth))
            for r in explanation.resources
        ],
    )


def draw(
    plan_file: PlanFile,
    as_roster: Annotated[
        bool, Option("--roster", help="Deal trips to marshals, or order each category's teams.")
    ] = False,
    names: Annotated[
        list[str] | None,
        Option(metavar="GROUP=FILE", help="A group's marshals, one a line. Implies --roster."),
    ] = None,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Write it to a .csv or .xlsx file.")
    ] = None,
    as_json: Json = False,
    staff_file: StaffFile = None,
    read_staff: StaffReading = None,
    listed: Annotated[
        bool, Option("--listed", help="Draw only from the deployments that the plan lists.")
    ] = False,
) -> None:
    """Draw a fresh deployment. Use the first: drawing until you like one voids the guarantee."""
    from airward.planning import deal, deployment_table, roster, roster_table
    from airward.planning.missed_tours import missed_in_draw, missed_in_plan
    from airward.planning.summary import planned

    plan, staff = files.read_plan(plan_file), crews.read_staff(staff_file, read_staff)
    crew = {group: files.read_names(Path(path)) for group, path in pairs("--names", names).items()}
    drawn = {"assignments": deal(plan.game, plan.sample(listed=listed))}
    if as_roster or crew or staff:
        drawn["roster"] = roster(plan.game, drawn["assignments"], names=crew, staff=staff)
        table = roster_table(plan.game, drawn["roster"])
    else:
        table = deployment_table(plan.game, drawn["assignments"])
    if output:
        files.write_table(output, table)
    if as_json:
        print_json(drawn)
    elif not output:
        print_rows([table.columns, *table.rows])
    now = datetime.now(UTC)
    # The plan's value counts on its other deployments too, even if this one can be flown.
    missed = missed_in_draw(drawn["assignments"], planned(plan), now)
    print_warnings(missed or missed_in_plan(plan, now))


def export(
    plan_file: PlanFile,
    output: Annotated[Path, Argument(metavar="FILE", help="A .csv or .xlsx file to write.")],
    deployments: Annotated[
        bool, Option("--deployments", help="Write every deployment and its probability instead.")
    ] = False,
) -> None:
    """Write each target's coverage to a spreadsheet."""
    from airward.planning import coverage_table, plan_table

    table_of = plan_table if deployments else coverage_table
    files.write_table(output, table_of(files.read_plan(plan_file)))
