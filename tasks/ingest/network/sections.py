"""Which sections are closed in each stage.

Each piece of track follows the stages that name it, so a section that closed as a whole may reopen part by part.
"""

from collections import Counter

from data_contracts.scenario import ScenarioSpec, Section, Stage
from tasks.ingest.network.graph import connected_parts
from tasks.ingest.network.track import Track, edge


def closed_sections(scenario: ScenarioSpec, stage: Stage, track: Track) -> list[Section]:
    """The sections that are closed in the stage: as the scenario names them, or else the part that is still closed."""
    stages = scenario.stages_by_date()
    named = {
        *scenario.still_closed,
        *stage.closed,
        *(section for one in stages for section in (*one.closes, *one.reopens)),
    }
    pieces = {section: track.between(section) or {edge(*section)} for section in named}

    def of(sections: tuple[Section, ...]) -> set[Section]:
        return {piece for section in sections for piece in pieces[section]}

    # Track that no stage has closed yet is closed from the start, if the next word on it is that it reopens.
    closed, causes = of(scenario.still_closed), set(scenario.still_closed)
    for later in reversed([one for one in stages if one.date > stage.date]):
        closed = (closed - of(later.closes)) | of(later.reopens)
    ever_closed: set[Section] = set()
    for begun in (one for one in stages if one.date <= stage.date):
        closed = (closed - (of(begun.reopens) & ever_closed)) | of(begun.closes)
        ever_closed |= of(begun.closes)
        causes.update(begun.closes)
    closed |= of(stage.closed)
    to_reopen = (section for later in stages if later.date > stage.date for section in later.reopens)
    causes.update(section for section in to_reopen if not pieces[section] <= ever_closed)
    causes.update(stage.closed)
    whole = {edge(*section): section for section in sorted(causes, reverse=True) if pieces[section] <= closed}
    return sorted([*whole.values(), *_as_sections(closed - of(tuple(whole.values())))])


def _as_sections(pieces: set[Section]) -> list[Section]:
    """Each unbranched stretch by its two ends, and any other track piece by piece."""
    sections = []
    for stations in connected_parts(pieces):
        own = [piece for piece in pieces if piece[0] in stations]
        ends = [station for station, count in Counter(end for piece in own for end in piece).items() if count != 2]
        sections += [edge(*ends)] if len(ends) == 2 and len(own) == len(stations) - 1 else own
    return sections
