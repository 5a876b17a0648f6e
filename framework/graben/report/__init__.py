"""report.html: one file, which works offline, with what a geologist looks at first.

Data flows one way: the model → `layers`, thinned for display → one module of charts per subject → `document`, which
arranges them in chapters → `page`, which writes the HTML. A chart is plain plotly.js data, because importing and
validating plotly's figure classes would take longer than the whole report.
"""

from graben.report.document import write_report
from graben.report.validation import renew_validation

__all__ = ["renew_validation", "write_report"]
