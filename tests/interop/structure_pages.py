"""Makes the charts, letters and specimens of `crates/reflow/tests/pages/` anew."""

import shutil
import tempfile
from pathlib import Path

from charts import pages
from harness import ROOT
from printed_pages import PROSE, chromium
from specimens import codes, drawings, forms, photographs, shading, text

SEEDS = {
    "calc-lines-under-a-table": 16,
    "calc-pie-on-a-grid": 44,
    "gnuplot-boxes-above-a-table": 61,
    "gnuplot-dashed-lines": 112,
    "graphviz-arrows-without-boxes": 47,
    "graphviz-boxes": 38,
    "graphviz-lines-without-boxes": 102,
    "matplotlib-bars-on-grey": 25,
    "matplotlib-boxes-with-two-labels": 29,
    "matplotlib-pie-with-a-legend": 100,
    "matplotlib-scatter": 51,
    "matplotlib-steps": 2,
}
LOGO = (
    "<svg width=120 viewBox='0 0 100 100'><circle cx=50 cy=50 r=48 fill='#c33'/><path d='M20 70L50 20L80 70Z'/></svg>"
)
SIGNATURE = (
    "<svg width=200 height=60 fill=none stroke=navy><path d='M5 45C30 -20 40 70 25 50S60 10 70 40L195 25'/></svg>"
)
BAR = "<tr><td>{}<td style='text-align: left'><div style='background: #cde; width: {}mm'>{}</div>"
HTML = {
    "chromium-bars-in-a-table": f"<p>{PROSE}<table>"
    + "".join(BAR.format(name, size, size) for name, size in [("Boiler", 61), ("Chiller", 23), ("Freezer", 88)])
    + f"</table><p>{PROSE}",
    "chromium-columns": f"<h1>Notes</h1><div style='columns: 2'>{f'<p>{PROSE}' * 6}</div>",
    "chromium-highlights": f"<p>{PROSE}<table width=100%><tr style='background: #ddd'><th>Place<th>Degrees<th>Bar"
    "<tr><td>Boiler<td>61.2<td>3.1<tr><td>Chiller<td>4.5<td>2.9<tr><td>Freezer<td style='background: #f99'>-9.0<td>3.0"
    "<tr><td>Store<td>12.1<td style='color: #d00'>7.9<tr><td>Dock<td>8.8<td>3.2<tr><td>Hall<td>19.4<td>2.7</table>"
    "<p><span style='display: inline-block; width: 8mm; height: 3.5mm; background: #f99'></span> Out of range"
    "<p>Please <mark>close the door</mark> at night and tell the office.",
    "chromium-letterhead": f"<div style='display: flex; gap: 14px'>{LOGO}<div><h2>Northfield Cooling</h2>4 Quay Road"
    f"<br>Portsea<br>office@example.org</div></div><hr><p>{PROSE}<p>Yours sincerely,<br>{SIGNATURE}<br>The office",
}

if __name__ == "__main__":
    out = ROOT / "crates" / "reflow" / "tests" / "pages"
    with tempfile.TemporaryDirectory() as folder:
        for name, seed in SEEDS.items():
            shutil.copyfile(pages.page(seed, Path(folder)).pdf, out / f"{name}.pdf")
        for name, body in HTML.items():
            shutil.copyfile(chromium(Path(folder), name, body), out / f"{name}.pdf")
        for kind in (codes, drawings, forms, photographs, shading, text):
            kind.make(Path(folder))
        # Some are only a step on the way to another.
        for made in Path(folder).iterdir():
            if (out / made.name).exists():
                shutil.copyfile(made, out / made.name)
