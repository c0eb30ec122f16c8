"""The report as one HTML file, with no script and nothing to fetch."""

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

from tasks.report.content import data_address
from tasks.report.document import SIMULATED, Document
from tasks.report.drawing.symbols import SYMBOLS
from tasks.report.wording import number


def page_html(document: Document) -> str:
    templates = Environment(
        loader=PackageLoader("tasks.report"),
        autoescape=select_autoescape(),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        data_address=data_address, number=number, kind=lambda block: type(block).__name__
    )
    return templates.get_template("report.html").render(report=document, symbols=SYMBOLS, simulated=SIMULATED)
