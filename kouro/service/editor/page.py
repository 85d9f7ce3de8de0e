"""The editor's two pages: the chart, and the list of plans that can be edited."""

from collections.abc import Mapping, Sequence
from importlib.resources import files

from markupsafe import Markup

from data_contracts.messages import Language
from tasks.edit.editor import EditorState
from tasks.edit.views import DraftView
from tasks.report.chart_data import trips_data
from tasks.report.pages import page_environment
from tasks.report.plan import read_plan
from tasks.report.words import Words

Links = Sequence[tuple[str, str]]  # each one's name and address

_SCRIPTS = "server draft status selection marks takers panel mouse issuing keys repair start"


def editor_page(state: EditorState, view: DraftView, language: Language, links: Mapping[str, str], nonce: str) -> str:
    """Only scripts that bear the `nonce` may run."""
    words, record = Words(language), state.basis.record
    plan, own = read_plan(record), words.templates("editor.page")
    data = {
        "words": words.templates("report.chart") | {f"editor.page.{key}": text for key, text in own.items()},
        "trips": [data | {"day": trip.day} for data, trip in zip(trips_data(plan, words), plan.trips, strict=True)],
        "duties": [],  # the script takes them from the draft
        "lines": [],
        "draft": view.model_dump(mode="json"),
    }
    return (
        page_environment(__package__)
        .get_template("editor.html")
        .render(
            t=words,
            title=" · ".join([record.scenario, words("common.stage", stage=record.stage), words.when(record, most=4)]),
            depots=list(record.data.terms.depots),
            buses=any(trip.run_as for trip in plan.trips),
            data=data,
            links=links,
            scripts=Markup("\n").join(_asset(f"scripts/{name}.js") for name in _SCRIPTS.split()),
            styles=_asset("editor.css"),
            nonce=nonce,
        )
    )


def plans_page(scenario: str, groups: Sequence[tuple[str, Links]], trouble: str | None, language: Language) -> str:
    template = page_environment(__package__).get_template("editor_plans.html")
    return template.render(t=Words(language), title=scenario, groups=groups, trouble=trouble)


def _asset(name: str) -> Markup:
    return Markup(files(__package__).joinpath(name).read_text("utf-8"))
