"""Settle whose account each downloaded file is from, where its name alone leaves that open."""

from __future__ import annotations

import re
import statistics
from collections import Counter
from dataclasses import replace

from linmod._errors import listing
from linmod.grading._course.entries import Entry
from linmod.grading._course.notebook import Unreadable, unicode_encoding
from linmod.grading._course.roster import Roster, squeezed
from linmod.grading._course.systems import Label, canvas_readings

_RECEIPT = re.compile(r"\A\W*[^:\n]{1,30}: .*\(([^()\n]+)\)[ \t\r]*$", re.M)


def settled(labels: dict[Entry, Label], roster: Roster) -> dict[Entry, Label]:
    canvas = {entry: label for entry, label in labels.items() if label.system == "Canvas"}
    blackboard = {entry: label for entry, label in labels.items() if label.system == "Blackboard"}
    return labels | _canvas(canvas, roster) | _blackboard(blackboard, roster)


def _canvas(labels: dict[Entry, Label], roster: Roster) -> dict[Entry, Label]:
    """lab_2_103_9003_hw is the group lab_2's, but ann_101_9001_2_hw is user 101's."""
    readings = {entry: canvas_readings(label.place) for entry, label in labels.items()}
    sure = [found[0] for found in readings.values() if len(found) == 1]
    accounts = {(label.name, label.id) for label in sure}
    attachments = [label.attachment for label in sure if label.attachment]
    usual = statistics.median(attachments) if attachments else 0

    def evidence(label: Label) -> tuple[bool, ...]:
        person = roster.with_id(label.id) if roster.system in ("Canvas", "") else None
        group = roster.group_of(person) if person else None
        is_theirs = bool(person and person.is_spelled(label.name))
        is_named = is_theirs or bool(group and squeezed(group) == squeezed(label.name))
        if label.is_quiz:
            return (is_named,)
        # One assignment's files are uploaded within weeks, so their numbers are close.
        is_usual = usual / 2 < label.attachment < usual * 2
        return (is_named, (label.name, label.id) in accounts, is_usual, person is not None)

    def best(found: list[Label]) -> Label:
        if len(found) == 1:
            return found[0]
        most = max(map(evidence, found))
        tied = [label for label in found if evidence(label) == most]
        known = [label.id for label in tied if roster.with_id(label.id)]
        if len(known) > 1 and roster.system == "Canvas":
            return replace(tied[0], doubt=f"The file's name fits the ids {listing(known)}.")
        # A group's own number is small.
        return next((label for label in tied if len(label.id) > 2), tied[0])

    return {entry: best(found) for entry, found in readings.items()}


def _blackboard(labels: dict[Entry, Label], roster: Roster) -> dict[Entry, Label]:
    """Cut `{title}_{username}` in two, though either may hold underscores."""
    prefixes = {label.id for label in labels.values()}
    titles: dict[str, str] = {}
    for entry, label in labels.items():
        username = "" if label.file else _receipt_username(entry)
        if username and label.id.endswith(f"_{username}"):
            titles[label.id] = label.id.removesuffix(username)

    def is_known(name: str) -> bool:
        return bool(roster.with_id(name) or roster.group_named(name))

    cuts = {p: [p[: found.end()] for found in re.finditer("_(?=.)", p)] for p in prefixes}
    shared = Counter(title for found in cuts.values() for title in found)
    known = Counter(t for p, found in cuts.items() for t in found if is_known(p[len(t) :]))
    receipts = set(titles.values())

    def evidence(title: str) -> tuple[int, ...]:
        return (title in receipts, shared[title], known[title])

    def cut(label: Label) -> Label:
        title, doubt = titles.get(label.id), ""
        if title is None:
            most = max(map(evidence, cuts[label.id]))
            tied = [title for title in cuts[label.id] if evidence(title) == most]
            title = tied[-1]
            if len(names := [n for t in tied if is_known(n := label.id[len(t) :])]) > 1:
                doubt = f"The file's name fits the usernames {listing(names)}."
        username = label.id[len(title) :]
        return replace(label, id=username, name=username, doubt=doubt)

    return {entry: cut(label) for entry, label in labels.items()}


def _receipt_username(entry: Entry) -> str:
    """A receipt starts `Name: Ann Lee (alee)`."""
    try:
        start = entry.read(1000)
    except Unreadable:
        return ""
    found = _RECEIPT.match(start.decode(unicode_encoding(start), errors="ignore"))
    return found[1] if found else ""
