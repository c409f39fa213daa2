"""The page: the answer first, then a section for each result, then what is needed to repeat the runs."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from jinja2.bccache import Bucket, BytecodeCache
from markupsafe import Markup

from hexopt.errors import HexoptError
from hexopt.reading import cache as disk
from hexopt.reports import explorer, provenance, words
from hexopt.reports.charts import plotly_json
from hexopt.reports.charts.chart import PALETTE, RAMP, Chart
from hexopt.reports.datasheet import Datasheet, datasheet, has_datasheet
from hexopt.reports.views import cases
from hexopt.reports.views.base import Answer, Exhibit, View
from hexopt.reports.views.front import FrontView
from hexopt.reports.views.kinds import view_of
from hexopt.reports.views.overlay import Overlay, overlays
from hexopt.reports.words import Table
from hexopt.results.base import Result
from hexopt.results.json_values import JsonObject

ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("basics", "charts", "designs", "scatter", "parallel", "table", "section", "panel", "explorer", "start")


@dataclass
class Section:
    id: str
    heading: str
    kind: str  # in smaller print
    answer: Answer
    sound: bool = True
    galleries: dict[str, list[Exhibit]] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    designs: int = 0  # how many the explorer or the design panel holds
    left_out: str = ""
    folded: bool = False
    appendix: list[Chart] = field(default_factory=list)
    datasheet: Datasheet | None = None


class _KeptTemplates(BytecodeCache):
    """Compiling the templates takes as long as filling them."""

    @staticmethod
    def _key(bucket: Bucket) -> list[object]:
        return ["template", bucket.key, version("jinja2")]

    def load_bytecode(self, bucket: Bucket) -> None:
        for kept in disk.read(self._key(bucket)):
            bucket.bytecode_from_string(bytes.fromhex(kept))

    def dump_bytecode(self, bucket: Bucket) -> None:
        disk.write(self._key(bucket), bucket.bytecode_to_string().hex())


@cache
def templates() -> Environment:
    loader = FileSystemLoader(ASSETS)
    return Environment(
        loader=loader,
        bytecode_cache=_KeptTemplates(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def styles() -> Markup:
    return Markup("".join((ASSETS / name).read_text("utf-8") for name in ("report.css", "datasheet.css")))


def recommends(view: View) -> bool:
    """Whether a result has one design to hand on, and a datasheet for it."""
    chosen = view.result.kind in ("optimum", "pareto") or len(view.result.table) == 1
    return chosen and view.sound and view.row is not None and has_datasheet(view.result)


def render(results: Sequence[Result], title: str | None) -> str:
    data: JsonObject = {"charts": [], "designs": {}, "ramp": RAMP, "palette": PALETTE}
    views = [view_of(result) for result in results]
    sections = [_section(view, f"result-{i}", data, alone=len(views) == 1) for i, view in enumerate(views, 1)]
    owners = {id(result): section.id for result, section in zip(results, sections, strict=True)}
    runs = [(view.label if len(views) > 1 else "Run", view.result, view.row if view.sound else None) for view in views]
    together = [_together(overlay, f"together-{i}") for i, overlay in enumerate(overlays(views), 1)]
    title = _name(sections, results, title)

    def plot(chart: Chart) -> int:
        data["charts"].append(plotly_json.to_plotly(chart, owners) | {"name": chart.title})
        return len(data["charts"]) - 1

    page = templates().get_template("page.html")
    return page.render(
        title=title,
        lead=together[0] if together else _lead(views, sections),
        sections=together + sections,
        studies=provenance.studies(runs),
        versions=provenance.versions(results),
        plot=plot,
        data=lambda: _inert(data),
        style=styles(),
        plotly=_plotly,
        script=Markup("\n".join((ASSETS / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)),
    )


def _section(view: View, name: str, data: JsonObject, alone: bool) -> Section:
    result = view.result
    galleries = {tab: drawn for tab, drawn in view.galleries().items() if drawn}
    section = Section(name, view.label, "", view.answer(), view.sound, galleries, view.tables())
    if view.row is not None:
        section.tables += cases.tables(result, view.row)
        section.datasheet = datasheet(result, view.row) if recommends(view) else None
        rows = explorer.picked(view)
        data["designs"][name] = explorer.payload(view, rows)
        section.designs = len(rows)
        section.folded = not (result.kind == "pareto" or (alone and result.kind == "sweep"))
        if len(rows) < len(result.table):
            section.left_out = (
                f"To keep this page light, the explorer and its download hold {words.number(len(rows), 12)} of the "
                f"{words.count(len(result.table), 'design')}, the best among them. The saved result has them all."
            )
    if isinstance(view, FrontView) and "history" in view.charts():
        section.appendix = [view.history()]
    return section


def _together(overlay: Overlay, name: str) -> Section:
    drawn: list[Exhibit] = [make() for make in list(overlay.charts().values())[:3]]
    title = words.capital(words.listed(overlay.names))
    return Section(name, "Fronts compared", title, overlay.answer(), galleries={"": [*drawn, overlay.table()]})


def _lead(views: Sequence[View], sections: Sequence[Section]) -> Section:
    """The result that the page opens with: an optimum or else a front, even one with no answer, before the rest."""
    ranks = [{"optimum": 0, "pareto": 1}.get(view.result.kind, 4) + 2 * (not view.sound) for view in views]
    return sections[ranks.index(min(ranks))]


def _name(sections: Sequence[Section], results: Sequence[Result], given: str | None) -> str:
    """The page's title. A section is headed by what is its own in its study's title, or else by its kind."""
    shared, own = words.split_titles([result.title for result in results])
    title = str(given) if given is not None else shared or _joint_title(results)
    if len(set(own)) == 1 and given is None:
        title = results[0].title
    for section, result, name in zip(sections, results, own, strict=True):
        if result.title != title or (len(set(own)) > 1 and own.count(name) == 1):
            section.kind = name if name == result.title else words.capital(name)
            if own.count(name) == 1:
                section.heading, section.kind = section.kind, section.heading
    return title


def _joint_title(results: Sequence[Result]) -> str:
    models = dict.fromkeys(str(result.setup.get("model", "")).replace("-", " ") for result in results)
    return words.capital(f"{words.listed(models)} studies".strip()) if len(models) <= 3 else "Heat exchanger studies"


def _inert(data: JsonObject) -> Markup:
    """JSON in which no text can end the script element that holds it."""
    return Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"))


def _plotly() -> Markup:
    """The script that comes with the plotly package, read without the cost of importing that."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise HexoptError("reports need the plotly package; install it with: pip install plotly")
    return Markup((Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8"))
