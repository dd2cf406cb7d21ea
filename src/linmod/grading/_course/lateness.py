"""How late each student's work is, and what that costs. Only a certain penalty is taken."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from math import inf

from linmod._errors import LinmodError, listing
from linmod.grading._course.extensions import EXTENSIONS, Extension
from linmod.grading._course.late_evidence import UNKNOWN, Evidence, Span, from_download
from linmod.grading._course.late_rule import LateRule
from linmod.grading._course.own_sheets import Students
from linmod.grading._course.records import Lateness, Penalty, Report, Result
from linmod.grading._course.times import describe_length

_OWN_PENALTIES = {
    "Canvas": "If the course's Late Policies deduct too",
    "Moodle": "If the assignment has grade penalties turned on",
}


def apply_late_rule(
    report: Report, rule: LateRule, extensions: list[Extension], worksheet: Mapping[str, Evidence]
) -> None:
    """`worksheet` holds, by student, what a gradebook tells beyond the download."""
    granted = _by_student(report, rule, extensions)
    handed_in = [r for r in report.results if r.file or r.student in granted]
    doubts = defaultdict(list)
    for result in handed_in:
        evidence = worksheet.get(result.student) or from_download(result)
        extension = granted.get(result.student, Extension())
        judge_lateness(result, rule, evidence, extension, report.max_score)
        if result.lateness and result.lateness.doubt:
            doubts[result.lateness.doubt].append(result)
        if rule.amount:
            result.concerns += [("Late", text) for text in _concerns(result, rule, extension)]
    for doubt, results in doubts.items():
        report.warnings.append(f"{listing([result.student for result in results])}: {doubt}")
        # What holds for most of a large class would bury everything else that needs a look.
        for result in results if len(results) <= max(20, len(handed_in) / 2) else []:
            result.concerns.append(("Late?", doubt))
    if rule.words:
        _summarise(report, rule, worksheet)


def judge_lateness(
    result: Result, rule: LateRule, evidence: Evidence, extension: Extension, max_score: float
) -> None:
    time = extension.handed_in or evidence.time
    usual = _against_due_date(rule, evidence, time)
    span = Span(usual.least - extension.seconds, usual.most - extension.seconds)
    if extension.until:
        span = span.or_less(_exactly(rule, extension.until, time) if time else UNKNOWN)
    least, most = (rule.penalty(seconds, max_score) for seconds in span)
    is_extended = bool(extension.until or extension.seconds)
    is_settled = extension.waived or (least == most and not (rule.due and span == UNKNOWN))
    doubt = "" if is_settled else _doubt(result, rule, evidence, span, time)
    penalty = Penalty() if extension.waived or (doubt and span.most == inf) else least
    result.late = span.least > rule.grace or (span.most > rule.grace and usual.least > 0)
    result.handed_in = time
    if span.most <= 0:
        words = "Handed in within the extension" if is_extended and usual.most > 0 else ""
    elif span.most <= rule.grace:
        words = "Handed in within the grace time"
    elif span.least > 0 and span.most < inf:
        words = f"Late by {describe_length(span.least)}{' after the extension' * is_extended}"
    else:
        words = "Late" * result.late
    if extension.waived and result.late:
        words += ", and the penalty is waived"
    seconds = max(span.least, 0) if span.most < inf else None
    result.lateness = Lateness(words, seconds, penalty, str(rule), doubt)


def _exactly(rule: LateRule, due: datetime, time: datetime) -> Span:
    seconds = rule.seconds_between(due, time)
    return Span(seconds, seconds)


def _against_due_date(rule: LateRule, evidence: Evidence, time: datetime | None) -> Span:
    if rule.due is None or time is None:
        return evidence.span
    span = _exactly(rule, rule.due, time)
    return span.or_less(evidence.span) if evidence.has_own_due_date else span


def _doubt(
    result: Result, rule: LateRule, evidence: Evidence, span: Span, time: datetime | None
) -> str:
    system = result.system
    if span.most < inf:
        return (
            f"{system} rounds how late the work is, so the lower of two penalties was taken. "
            f"With --due, or a date in {EXTENSIONS}, it is exact."
        )
    if time and not rule.due:
        cause = "There is no due date to compare the time with. Add --due."
    else:
        cause = evidence.gap or f"{system} tells that the work is late, but not when it came."
        due = "" if rule.due else "add --due, and "
        cause += f" To settle it, {due}give the time in {EXTENSIONS}, under handed_in."
    return f"No late penalty was taken. {cause}"


def _concerns(result: Result, rule: LateRule, extension: Extension) -> list[str]:
    """Penalties that are right by the rule, but that an instructor may want to overrule."""
    concerns = []
    if result.penalty and any((a.change or 0) < 0 and not a.question for a in result.adjustments):
        concerns.append("Points are taken for lateness and by an adjustment. Is it the same fault?")
    due = extension.until or rule.due
    if due and not extension.waived:
        allowed = extension.seconds + rule.grace
        late = [rule.seconds_between(due, time) > allowed for time in result.attempts]
        if result.penalty and not all(late):
            concerns.append("The attempt that counts is late, but an earlier one was on time.")
        elif any(late) and not result.late:
            concerns.append("The notebook was on time, but another file came after the due date.")
    return concerns


def _by_student(
    report: Report, rule: LateRule, extensions: list[Extension]
) -> dict[str, Extension]:
    roster = Students(report.results)
    granted: dict[str, Extension] = {}
    shared: dict[str, Extension] = {}
    for extension in extensions:
        try:
            students = [result.student for result in roster.find(extension.student)]
        except LinmodError as cause:
            report.warnings.append(f"An extension was not applied. {cause}")
            continue
        is_group = roster.is_group(extension.student)
        student, kept = (extension.student, shared) if is_group else (students[0], granted)
        if any(kept.setdefault(name, extension) != extension for name in students):
            raise LinmodError(f"{EXTENSIONS} has two lines for {student}. Keep one of them.")
        if rule.due and extension.until and rule.seconds_between(rule.due, extension.until) < 0:
            report.warnings.append(f"The extension of {student} ends before the due date.")
    return shared | granted


def _summarise(report: Report, rule: LateRule, worksheet: Mapping[str, Evidence]) -> None:
    penalised = [result for result in report.results if result.penalty]
    late = sum(result.late for result in report.results)
    due = f"due {rule.due:%a %d %b %Y, %H:%M %Z}".strip() + "; " if rule.due else ""
    report.notices.append(f"Late work ({due}{rule}): {late} late, {len(penalised)} penalised.")
    if rule.due and any(r.system == "Canvas" and r.file for r in report.results):
        report.notices.append("Canvas gives no times, so its own due date says what is late.")
    for system in sorted({result.system for result in penalised} & _OWN_PENALTIES.keys()):
        report.warnings.append(
            f"The marks include a late penalty, and the download does not show whether {system} "
            f"takes its own. {_OWN_PENALTIES[system]}, run again with --late-penalty none."
        )
    on_time = {student for student, evidence in worksheet.items() if evidence.span.most <= 0}
    if disputed := [result.student for result in penalised if result.student in on_time]:
        report.warnings.append(
            f"Penalised by --due, though Moodle does not call them late: {listing(disputed)}. "
            "Check the date, and whether they have their own in Moodle."
        )
