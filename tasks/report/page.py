"""The report as one HTML file, with no script and nothing to fetch."""

import re

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape
from markupsafe import Markup, escape

from tasks.report.content import data_address
from tasks.report.document import SIMULATED, Document
from tasks.report.drawing.symbols import SYMBOLS
from tasks.report.wording import number

_HYPHENATED = re.compile(r"(?<!\S)(?=\S{3,24}(?!\S))\S+-\S+")


def _unbroken(text: str) -> Markup:
    """A browser would end a line at the hyphen of an id such as B2-14."""
    return Markup(_HYPHENATED.sub(r"<span>\g<0></span>", str(escape(text))))


def page_html(document: Document) -> str:
    templates = Environment(
        loader=PackageLoader("tasks.report"),
        autoescape=select_autoescape(),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        data_address=data_address, unbroken=_unbroken, number=number, kind=lambda block: type(block).__name__
    )
    return templates.get_template("report.html").render(report=document, symbols=SYMBOLS, simulated=SIMULATED)
