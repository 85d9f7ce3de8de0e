"""Whether crews have a plan, in words. In a calendar each of a plan's dates has its own issue, or none."""

import datetime
from collections import defaultdict

from data_contracts.calendar_record import IssueEvent
from data_contracts.issuing import Issue
from data_contracts.stage_record import StageRecord
from tasks.report.words import Words


def issue_sentence(issue: Issue, words: Words, time_zone: str | None = None) -> str:
    sentence = words("issuing.issued", n=issue.revision, by=issue.by, **words.moment(issue.at, time_zone))
    return sentence + words("common.space") + words("issuing.reason", reason=issue.reason) if issue.reason else sentence


def issue_sentences(record: StageRecord, words: Words) -> list[str]:
    """Who issued the plan, when and why: a sentence for each issue."""
    if record.dated is None or record.proposed:
        return [issue_sentence(record.issue, words)] if record.issue else []
    dates = defaultdict(list)
    for date, issue in record.dated.issues.items():
        dates[issue].append(date)
    return [
        words("issuing.on_dates", dates=words.dates(own), text=issue_sentence(issue, words, record.dated.time_zone))
        for issue, own in dates.items()
    ]


def revision_on(record: StageRecord, date: datetime.date, words: Words) -> str:
    """What a card says of one of its plan's dates. A proposal bears the number that it will have."""
    issue = record.dated.issues.get(date) if record.dated else None
    revision = issue.revision + record.proposed if issue else record.revision if record.proposed else None
    return words("issuing.revision", n=revision) if revision else words("issuing.not_issued")


def revision_labels(record: StageRecord, words: Words) -> list[str]:
    """The plan's revision. Where its dates differ in that, each label names its own."""
    if record.dated is None:
        return [words("issuing.revision", n=record.revision)] if record.revision else []
    dates = defaultdict(list)
    for date in record.dated.dates:
        dates[revision_on(record, date, words)].append(date)
    if len(dates) == 1:
        return list(dates)
    return [words("issuing.on_dates", dates=words.dates(own, most=2), text=label) for label, own in dates.items()]


def event_labels(event: IssueEvent, words: Words) -> list[str]:
    """The dates or stages of an issue or a withdrawal, with their revisions."""
    labels, dates = [], defaultdict(list)
    for slot, revision in event.revisions.items():
        if isinstance(slot, str):
            labels.append((words("common.stage", stage=slot), revision))
        else:
            dates[revision].append(slot)
    labels += [(words.dates(own), revision) for revision, own in dates.items()]
    return [words("issuing.on_dates", dates=slots, text=words("issuing.revision", n=n)) for slots, n in labels]
