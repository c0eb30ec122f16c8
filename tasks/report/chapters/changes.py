"""What changed since the last run."""

from model.units import KM_PER
from tasks.problems import some
from tasks.report.content import Block, Bullets, Chapter, Column, Table
from tasks.report.wording import decimals_for, pair
from tasks.runs.changes import Changes


def changes_chapter(changes: Changes | None, units: str) -> Chapter:
    return Chapter("changes", "Changes", "What changed since the last run", _blocks(changes, units))


def _blocks(changes: Changes | None, units: str) -> list[Block]:
    if changes is None:
        return ["There is no earlier run to compare this one with."]
    listed = {
        "Files added": changes.inputs_added,
        "Files changed": changes.inputs_changed,
        "Files removed": changes.inputs_removed,
        "Settings changed": changes.settings,
        "Sites added": changes.sites_added,
        "Sites dropped": changes.sites_removed,
    }
    items = [f"{what}: {some(names, 20)}." for what, names in listed.items() if names]
    was, now = pair(changes.saifi_was, changes.saifi_now)
    if not (items or changes.rates or changes.allocation) and was == now:
        return [f"Nothing: the files, settings, rates and sites are those of run {changes.since}."]
    moved = f"stays at {now}" if was == now else f"goes from {was} to {now}"
    blocks: list[Block] = [
        f"Compared with run {changes.since}, SAIFI in a normal year with the plan {moved}."
    ]
    if not (changes.sites_added or changes.sites_removed or changes.allocation):
        items.append("The reclosers go where they did.")
    blocks.append(Bullets(items))
    if rows := [(what, name) for what, names in listed.items() for name in names]:
        columns = [Column("Change", [what for what, _ in rows]), Column("What", [name for _, name in rows])]
        blocks.append(Table("Changes", columns, only="workbook"))
    for name, heading, found, factor in (
        ("Changed counts", "New reclosers", changes.allocation, 1),
        ("Changed rates", f"Main-line faults per {units} and year", changes.rates, KM_PER[units]),
    ):
        if not found:
            continue
        earlier = [None if each.was is None else each.was * factor for each in found]
        later = [None if each.now is None else each.now * factor for each in found]
        decimals = 0 if found is changes.allocation else decimals_for(earlier + later) + 1
        columns = [
            Column("Set", [each.set for each in found]),
            Column(f"{heading}, last run", earlier, decimals),
            Column(f"{heading}, this run", later, decimals),
        ]
        blocks.append(
            Table(name, columns, "A dash means that the run had no such value." * (None in earlier + later))
        )
    return blocks
