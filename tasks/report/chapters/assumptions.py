"""What the figures take for granted."""

from tasks.planning.plan import Plan
from tasks.report.content import Bullets, Chapter
from tasks.report.wording import number


def assumptions_chapter(plan: Plan) -> Chapter:
    settings, feeders = plan.study.settings, plan.tables["feeders"]
    shortest, longest = (number(hours, 1) for hours in feeders["repair_hours"].agg(["min", "max"]))
    repair = shortest if shortest == longest else f"{shortest} to {longest}"
    items = [
        "Only sustained, unplanned interruptions from faults on the feeders count. Momentary interruptions, "
        "planned work and loss of supply do not, so the indices may be lower than those the utility reports.",
        "Faults come one at a time, independently and at steady rates. Storms bunch them together, so real bad "
        f"years can be worse than the bad year here, which is percentile {settings.plan.percentile:g}.",
        "The nearest breaker, recloser or fuse above a fault opens, and never fails to. Whether the new reclosers "
        "can be coordinated with the other devices is for the protection engineer to confirm.",
        "Customers behind a recloser with an automatic tie beyond it are back so soon after a fault above it that "
        "they do not count as interrupted. Every tie is taken to have the capacity.",
        f"On average, crews isolate a fault and close ties in {settings.reliability.switching_hours:g} h, and repair "
        f"a line in {repair} h unless its section has a time of its own. In the simulation these times vary at "
        f"random (exponentially, seed {settings.simulation.seed}).",
        f"The limit is {settings.plan.max_reclosers_per_feeder} line reclosers on a feeder, existing ones included, "
        "unless the feeder list says otherwise. A new recloser takes the place of any switch or fuse at its site.",
        "Every recloser costs the same and every customer counts the same. The plan seeks the fewest "
        "interruptions, not the fewest minutes or the lowest cost.",
    ]
    if not feeders["has_network"].all():
        items.append(
            "On a feeder without a network, customers are taken to be evenly spread unless it has a rho, and "
            "everyone who is interrupted waits for the repair."
        )
    return Chapter("assumptions", "Assumptions", "What the figures assume", [Bullets(items)])
