"""The call sheet on the terminal. It opens a calendar's result, since it is what the planner must do first."""

import datetime
from zoneinfo import ZoneInfo

from data_contracts.calls import call_in_words, stranded_in_words
from data_contracts.messages import msg
from kouro import terminal
from tasks.run.call_sheet import calls_of, stranded_of
from tasks.run.dated.people import people_of
from tasks.run.request import PlanResult

_CALLS_SHOWN = 15


def print_call_sheet(result: PlanResult) -> None:
    """The calls of the proposal that waits, or else of the plans that the run has just put in force."""
    ledger, store = result.ledger, result.store
    calendar = ledger.proposed if result.action == "plan" and ledger.proposed else ledger.calendar
    if calendar is None or result.action == "withdraw":
        return
    people, zone = people_of(store, calendar), ZoneInfo(calendar.time_zone or "UTC")

    def who(date: datetime.date, duty: str) -> str:
        person = people.get((date, duty))
        return (
            msg("now.who.person", duty=duty, date=date, person=person)
            if person
            else msg("now.who", duty=duty, date=date)
        )

    calls = calls_of(store, calendar)
    if calls.height and result.what_if:  # nobody must be called about a plan that is only being tried
        terminal.say(msg("now.calls.what_if", n=calls.height) + "\n", "bold")
    elif calls.height and (result.run or calendar is ledger.proposed):
        terminal.say(msg("now.calls", n=calls.height), "bold")
        for call in calls.head(_CALLS_SHOWN).iter_rows(named=True):
            terminal.say("  " + call_in_words(call, zone, who(call["date"], call["duty"])))
        if calls.height > _CALLS_SHOWN:
            terminal.say("  " + msg("now.calls.more", n=calls.height - _CALLS_SHOWN))
        terminal.say()
    if (stranded := stranded_of(store, calendar)).height:
        terminal.say(msg("now.stranded", n=stranded.height), "bold red")
        for crew in stranded.iter_rows(named=True):
            where, *reasons = stranded_in_words(crew, zone, who(crew["date"], crew["duty"]))
            terminal.say("  " + where)
            for reason in reasons:
                terminal.say("    " + reason)
        terminal.say()
