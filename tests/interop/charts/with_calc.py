"""A LibreOffice Calc sheet with a table and its chart."""

import subprocess
import tempfile
from pathlib import Path

from charts.data import Chart, Dice

MARGIN_MM = 20
ROW_MM = 5
COLUMN_MM = 28
TITLE_MM = 12
NAMESPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in [
        *((name, name) for name in ("office", "table", "text", "chart", "style")),
        ("draw", "drawing"),
        ("svg", "svg-compatible"),
        ("fo", "xsl-fo-compatible"),
    ]
)


def document(kind: str, content: str) -> str:
    media_type = f"application/vnd.oasis.opendocument.{kind}"
    return (
        f'<office:document {NAMESPACES} office:version="1.3" office:mimetype="{media_type}">{content}</office:document>'
    )


def convert(sheets: dict[Path, str]) -> None:
    """Prints each sheet to its PDF, in one run of Calc. The PDFs share a folder."""
    with tempfile.TemporaryDirectory() as folder:
        sources = [Path(folder, pdf.stem + ".fods") for pdf in sheets]
        for source, content in zip(sources, sheets.values(), strict=True):
            source.write_text('<?xml version="1.0" encoding="UTF-8"?>' + content)
        flags = [f"-env:UserInstallation={Path(folder, 'office').as_uri()}", "--headless", "--convert-to", "pdf"]
        command: list[str | Path] = ["soffice", *flags, "--outdir", next(iter(sheets)).parent, *sources]
        subprocess.run(command, check=True, capture_output=True, timeout=300)


def rows(chart: Chart) -> str:
    table = ""
    lines: list[list[str | float]] = [["Place", *chart.series]]
    lines += [[name, *(values[row] for values in chart.series.values())] for row, name in enumerate(chart.categories)]
    for line in lines:
        table += '<table:table-row table:style-name="row">'
        for cell in line:
            kind = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'
            table += f"<table:table-cell office:value-type={kind}><text:p>{cell}</text:p></table:table-cell>"
        table += "</table:table-row>"
    return table


def chart_object(chart: Chart, dice: Dice) -> str:
    def title(text: str, place: str = "") -> str:
        return f"<chart:title {place}><text:p>{text}</text:p></chart:title>" if text else ""

    kind = {"bar": "bar", "pie": "circle"}.get(chart.kind, "line")
    plot = {
        "bar": f'chart:vertical="{dice.choice(["true", "false"])}" chart:stacked="{dice.choice(["true", "false"])}"',
        "step": 'chart:interpolation="step-start"',
        "scatter": 'chart:symbol-type="automatic"',
    }.get(chart.kind, "")
    styles = f'<style:style style:name="plot" style:family="chart"><style:chart-properties {plot}/></style:style>'
    styles += (
        '<style:style style:name="axis" style:family="chart"><style:chart-properties chart:display-label="true"/>'
        '<style:graphic-properties svg:stroke-color="#b3b3b3"/></style:style><style:style style:name="area" '
        f'style:family="chart"><style:graphic-properties draw:stroke="{dice.choice(["none", "solid"])}"/></style:style>'
    )
    styles += (
        '<style:style style:name="bare" style:family="chart">'
        '<style:graphic-properties draw:stroke="none" draw:fill="none"/></style:style>'
    )
    # Without a style, the wall is grey and the legend has a frame.
    bare = 'chart:style-name="bare"' * dice.chance(0.7)
    series, last = "", len(chart.categories) + 1
    for column, colour in zip("BCDEF"[: len(chart.series)], chart.colours, strict=False):
        stroke = "solid" if chart.kind in ("line", "step") else "none"
        styles += (
            f'<style:style style:name="{column}" style:family="chart"><style:graphic-properties draw:stroke="{stroke}" '
            f'svg:stroke-width="0.08cm" svg:stroke-color="{colour}" draw:fill-color="{colour}"/></style:style>'
        )
        style = "" if kind == "circle" else f'chart:style-name="{column}"'
        series += (
            f'<chart:series {style} chart:class="chart:{kind}" chart:label-cell-address="Log.{column}1" '
            f'chart:values-cell-range-address="Log.{column}2:Log.{column}{last}"/>'
        )
    grid = '<chart:grid chart:class="major" chart:style-name="axis"/>' * dice.chance(0.8)
    body = (
        f'<chart:chart svg:width="{chart.width}mm" svg:height="{chart.height}mm" chart:class="chart:{kind}" '
        f'chart:style-name="area">{title(chart.title)}'
        f'<chart:legend {bare} chart:legend-position="{dice.choice(["end", "end", "bottom"])}"/>'
        '<chart:plot-area chart:style-name="plot" chart:data-source-has-labels="both">'
        f'<chart:axis chart:dimension="x" chart:style-name="axis">{title(chart.x_title)}'
        f'<chart:categories table:cell-range-address="Log.A2:Log.A{last}"/></chart:axis>'
        f'<chart:axis chart:dimension="y" chart:style-name="axis">{title(chart.y_title)}{grid}</chart:axis>'
        f"{series}<chart:wall {bare}/></chart:plot-area></chart:chart>"
    )
    return document(
        "chart",
        f"<office:automatic-styles>{styles}</office:automatic-styles>"
        f"<office:body><office:chart>{body}</office:chart></office:body>",
    )


def sheet(chart: Chart, dice: Dice, pdf: Path) -> tuple[float, float, float, float]:
    """Writes the PDF, and tells where the chart is without its title, in millimetres."""
    chart.categories = chart.categories[:12]
    top = (len(chart.categories) + 1 + dice.randint(1, 3)) * ROW_MM
    grid = 'style:print="grid charts objects"' * dice.chance(0.25)
    content = (
        '<office:automatic-styles><style:style style:name="row" style:family="table-row">'
        f'<style:table-row-properties style:row-height="{ROW_MM}mm" style:use-optimal-row-height="false"/>'
        '</style:style><style:style style:name="column" style:family="table-column">'
        f'<style:table-column-properties style:column-width="{COLUMN_MM}mm"/></style:style>'
        '<style:page-layout style:name="page"><style:page-layout-properties fo:page-width="210mm" '
        f'fo:page-height="297mm" fo:margin="{MARGIN_MM}mm" {grid}/></style:page-layout></office:automatic-styles>'
        '<office:master-styles><style:master-page style:name="Default" style:page-layout-name="page"/>'
        '</office:master-styles><office:body><office:spreadsheet><table:table table:name="Log"><table:shapes>'
        f'<draw:frame svg:x="1mm" svg:y="{top}mm" svg:width="{chart.width}mm" svg:height="{chart.height}mm">'
        f"<draw:object>{chart_object(chart, dice)}</draw:object></draw:frame></table:shapes>"
        f'<table:table-column table:style-name="column" table:number-columns-repeated="6"/>{rows(chart)}'
        "</table:table></office:spreadsheet></office:body>"
    )
    convert({pdf: document("spreadsheet", content)})
    # The chart's border is no part of what must stay whole.
    left, top = MARGIN_MM + 1, MARGIN_MM + top
    return left + 1, top + (TITLE_MM if chart.title else 1), left + chart.width - 1, top + chart.height - 1
