"""The mainline freight derailments in FRA downloads."""

from collections import Counter
from collections.abc import Callable, Sequence

from kinematics.inputs import InputError
from ridedown.arguments import TableSource
from ridedown.reading.fra.columns import HAZMAT
from ridedown.reading.fra.reports import other_than, report_of
from ridedown.reading.fra.rows import Fields, fra_rows, tables_of
from ridedown.reading.intake import Intake
from ridedown.reading.sources import name_of
from ridedown.reading.tables.origin import in_words
from severity_models.records import Records, Report, Screen

MAX_RECORDS = 200_000


def read_fra(
    sources: Sequence[TableSource],
    screen: Screen,
    intake: Intake,
    *,
    need_cause: bool = False,
    need_hazmat: bool = False,
    progress: Callable[[int], None] = lambda files: None,
) -> tuple[Records, dict[str, int]]:
    """The usable records, and the count of the others by reason. A folder means all its files."""
    reports: list[Report] = []
    seen: set[Report] = set()
    skipped: Counter[str] = Counter()
    needed = ["CAUSE"] * need_cause + ["YEAR4"] * bool(screen.years) + [*HAZMAT] * need_hazmat
    for source in tables_of(sources, intake):
        damaged, earlier = [], len(reports)
        for origin, number, fields in fra_rows(source, needed, intake):
            found = _report_or_reason(fields)
            if reason := found if isinstance(found, str) else screen.reason_to_skip(found):
                skipped[reason] += 1
                damaged += [(origin, number)] * ("unreadable" in reason)
            elif len(reports) == MAX_RECORDS:
                raise InputError(f"there are more than the limit of {MAX_RECORDS:,} usable records")
            elif isinstance(found, Report):
                reports.append(found)
        if damaged:
            place = damaged[0][0].place(*(number for _, number in damaged))
            intake.note(
                f"{place}: {len(damaged):,} FRA record(s) could not be read and were skipped."
            )
        if repeats := sum(report in seen for report in reports[earlier:]):
            intake.note(
                f"{name_of(source, 'FRA')} repeats {repeats:,} record(s) of an earlier file. They "
                "are counted twice; leave out a download that overlaps another."
            )
        seen.update(reports[earlier:])
        progress(1)
    if not reports:
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in skipped.most_common())
        raise InputError(
            f"no usable mainline freight derailment was found ({reasons or 'no rows'})"
        )
    intake.record(all_named(sources), "FRA records", rows=len(reports) + skipped.total())
    return Records.of(reports), dict(skipped.most_common())


def all_named(sources: Sequence[TableSource]) -> str:
    return in_words([name_of(each, "FRA") for each in sources] or ["no file"], 2)


def _report_or_reason(fields: Fields | None) -> Report | str:
    if fields is None:
        return "unreadable row: the wrong number of cells"
    try:
        return other_than(fields) or report_of(fields)
    except ValueError:
        return "unreadable number"
