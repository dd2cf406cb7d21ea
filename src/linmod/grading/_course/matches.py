"""Give each result to its student, or to each member of its group. In doubt, to nobody."""

from __future__ import annotations

import copy
import re
from collections import defaultdict
from dataclasses import replace

from linmod._errors import listing
from linmod.grading._course.claims import Claim, Claims
from linmod.grading._course.gradebook import Gradebook
from linmod.grading._course.records import Report, Result
from linmod.grading._course.roster import Person, Roster

# In other languages, "Draft (not submitted)" is told by its brackets.
_DRAFT = re.compile(r"(draft|entwurf)\b|[^(（\d-]+[(（][^)）\d]+[)）]( - |$)")
_NOTHING = re.compile(r"(no submission|keine abgabe|pas de travail remis|sin entrega)\b")


def match(
    book: Gradebook | None, report: Report, roster: Roster | None = None
) -> dict[str, Result]:
    """The result of each id in the gradebook. Students without one are added as missing."""
    roster = roster or Roster(book.people if book else (), book.system if book else "")
    finder = Claims(book, roster, report.results)
    claims = {result.student: _vetted(finder.of(result)) for result in report.results}
    owners, causes = _owners(claims, roster)
    matched: dict[str, Result] = {}
    results, strays = [], []
    for result in report.results:
        claim = claims[result.student]
        people = [person for person in roster.people if owners.get(person) == result.student]
        shares = _shares(result, claim, people)
        matched |= {person.id: share for person, share in zip(people, shares, strict=True)}
        results += shares or [result]
        if not people and (book or claim.people):
            strays.append(result)
            cause = claim.doubt or _why_not(claim.people, owners, causes)
            text = f"Matches no single row of the gradebook. {cause}".strip()
            result.concerns.append(("No match", text))
    absent = [person for person in (book.people if book else ()) if person.id not in matched]
    for person in absent:
        cause = causes.get(person) or (f"No submission; {person.kept}." if person.kept else "")
        matched[person.id] = Result(
            person.student, system=roster.system, id=person.id, cause=cause or "No submission."
        )
    for team, members in roster.groups.items():
        for person in (person for person in members if person.id in matched):
            matched[person.id].team = team
    report.results[:] = [*results, *(matched[person.id] for person in absent)]
    _make_names_unique(report.results, strays)
    report.results.sort(key=lambda result: result.student.casefold())
    report.unmatched += [result.student for result in strays]
    if strays:
        report.warnings.append(
            f"Submissions without a student in the gradebook: {listing(report.unmatched, 10)}. "
            "They get no mark there. To say whose they are, use --members."
        )
    if unsure := [person.student for person in absent if person in causes]:
        report.warnings.append(
            f"A submission may belong to {listing(unsure, 10)}, but the match is in doubt. They "
            "count as missing until it is settled: the class page gives the cause."
        )
    if absent and roster.system == "Canvas":
        _point_out_groups(roster, matched, report)
    if roster.system == "Moodle":
        _read_statuses(roster, matched)
    return matched


def _why_not(people: list[Person], owners: dict[Person, str], causes: dict[Person, str]) -> str:
    if people and people[0] in owners:
        return f"It may be by {people[0].student}, whose mark is that of {owners[people[0]]!r}."
    return causes.get(people[0], "") if people else ""


def _vetted(claim: Claim) -> Claim:
    """Moodle gives a team one status, so two groups with one name show as two statuses."""
    nothing = [person for person in claim.people if _NOTHING.match(person.status.casefold())]
    if claim.is_group and 0 < len(nothing) < len(claim.people):
        return replace(claim, people=[person for person in claim.people if person not in nothing])
    return claim


def _owners(
    claims: dict[str, Claim], roster: Roster
) -> tuple[dict[Person, str], dict[Person, str]]:
    """Each person's submission, and for those left without one by a doubt, its cause."""
    offers: dict[Person, list[str]] = defaultdict(list)
    owners, causes = {}, {}
    for name, claim in claims.items():
        for person in claim.people:
            if claim.doubt:
                causes[person] = f"{name!r} may be theirs."
            else:
                offers[person].append(name)
    for person, names in offers.items():
        # An id is surer than a name, and a stray file must not cost a student their mark.
        strongest = max(claims[name].strength for name in names)
        names = [name for name in names if claims[name].strength == strongest]
        if len(names) == 1:
            owners[person] = names[0]
        else:
            causes[person] = f"Several files could be theirs: {listing(names)}."
    # One member may hand in for all.
    for members in roster.groups.values():
        handed_in = sorted({name for person in members for name in offers.get(person, ())})
        for person in (person for person in members if person not in offers):
            if len(handed_in) == 1 and person not in causes:
                owners[person] = handed_in[0]
            elif handed_in:
                causes[person] = f"Their group handed in {listing(handed_in)}."
    return owners, causes


def _shares(result: Result, claim: Claim, people: list[Person]) -> list[Result]:
    """A result for each of `people`. Each has its own lists, to be adjusted alone."""
    if people and people == claim.people and not claim.is_group:
        return [result]
    shares = []
    for person in people:
        share = copy.copy(result)
        vars(share).update({name: [*v] for name, v in vars(result).items() if isinstance(v, list)})
        share.group, share.names = result.student, ()
        share.is_outside_submission = person not in claim.people
        if claim.is_group or share.is_outside_submission:
            share.student, share.id = person.student, person.id
        if result.system == "Moodle" and not result.id:
            text = "Moodle gave this one submission to everyone who is in no group."
            share.concerns.append(("No group", text))
        shares.append(share)
    return shares


def _make_names_unique(results: list[Result], strays: list[Result]) -> None:
    taken = set()
    for result in sorted(results, key=lambda one: any(one is stray for stray in strays)):
        name, number = result.student, 1
        while result.student in taken:
            number += 1
            result.student = f"{name} #{number}"
        taken.add(result.student)


def _point_out_groups(roster: Roster, matched: dict[str, Result], report: Report) -> None:
    """Canvas names a group's files after the group, with the id of one member."""
    groups = []
    for person in roster.people:
        result = matched[person.id]
        label = result.label if result.system == "Canvas" and not result.group else None
        if label and not roster.group_of(person) and not person.resembles(label.name):
            groups.append(result.student)
            result.concerns.append(("Group?", f"Only {person.student} gets this mark."))
    if groups:
        report.warnings.append(
            f"These look like groups: {listing(groups)}. Canvas names one member of each, and "
            "only that one gets the mark. List the others with --members."
        )


def _read_statuses(roster: Roster, matched: dict[str, Result]) -> None:
    for person in roster.people:
        result, status = matched[person.id], person.status.casefold()
        if not result.file or not result.label or result.label.system != "Moodle":
            continue
        if _DRAFT.match(status):
            text = "It is a draft in Moodle, and was never submitted. It is marked all the same."
            result.concerns.append(("Draft", text))
        elif _NOTHING.match(status):
            text = "The worksheet shows no submission: it may be older than the download."
            result.concerns.append(("Note", text))
