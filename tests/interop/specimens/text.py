"""Lists, marks, other scripts, and text that runs another way."""

from pathlib import Path

from printed_pages import PROSE

from specimens.tools import at, page, raster, scan, table

CHINESE = (
    "冷库每天检查两次，温度记录在表格里。如果温度高于 8 度，请立即通知办公室（电话 55501234）。"
    "门封条已经磨损，建议在夏天之前更换。"
)
JAPANESE = "このれいぞうこは、まいにち二かいてんけんします。おんどがたかいときは、すぐにじむしょへしらせてください。"
HEBREW = "חדר הקירור נבדק ביום שני ונמצא כי אטם הדלת שחוק לאורך הקצה התחתון שלו ולכן אנו ממליצים להחליף אותו לפני הקיץ "
CIRCLE = (
    "<svg width=150 height=90><circle cx=75 cy=45 r=44 fill=#555 /><path d='M50 60L75 20L100 60Z' fill=#fff /></svg>"
)


def make(folder: Path) -> None:
    steps = f"<li>Close the door<li>{PROSE}<li>Write the time into the log"
    lists = page(
        folder,
        "lists",
        f"<p>{PROSE[:118]}<br>• {PROSE}<br>- {PROSE}<ul>{steps}</ul><ol>{steps}</ol>"
        f"<div style='text-indent: -4mm; margin-left: 4mm'>– {PROSE}</div>"
        "<p>The compressor and the fans were inspected on Monday, and their bearings will need a thorough lubri-<br>"
        "cation before the summer. We paid EUR 1 234 567.89 and then 12 345 678.00 for the parts and for the work.<p>"
        "Spare seals for the doors of the north store and of the dock<br>Spare fans<br>A ladder<br>A lamp for the hall"
        f"<div style='margin: 5mm 30mm; width: 150px; text-align: center'>{CIRCLE}<br>The new sign</div>",
    )
    scan(lists, 200, 0.8, specks=150)
    marks = page(
        folder,
        "marks",
        f"<p>{PROSE} <u>Keep the door shut</u>, <s>and call the office at night</s>. See night_shift_log for “more”…"
        + table([["Item", "Count", "Price"], ["Seal", "–", "4.50"], ["<s>Fan</s>", "<s>2</s>", "<s>80.00</s>"]])
        + "<div style='display: flex; margin: 4mm 0'><b style='font-size: 40pt; line-height: 32pt'>B</b>"
        "<span style='font-size: 8pt'>Bay for frozen goods<br>Keys at the gate<br>Open all day</span></div>"
        "<p>Soup "
        + " ." * 50
        + " 4.50<p>Bread"
        + " ." * 50
        + " 2.00<p>"
        + "– " * 40
        + "<p>"
        + "-&ensp;" * 30
        + "<p style='font-size: 8pt; line-height: 9pt'>Ça dégèle à côté, déjà très tôt; ÉTÉ À ÎLE<br>" * 2
        + f"<p style='width: 44mm; text-align: justify'>{PROSE}"
        + at(178, 10, "Form 12, revised in May. Do not copy.", "writing-mode: vertical-rl"),
    )
    scan(marks, 200, 0, specks=200)
    raster(marks)
    style = "body { font: 11pt 'Droid Sans Fallback' }"
    raster(
        page(
            folder,
            "ideographs",
            f"<p>{CHINESE * 2}<p>{JAPANESE * 2}"
            "<p>冷库每天检查两次温度记录在表格订单 ABC20240117 已经发货　　请查收。<p>冷库温度",
            style,
        )
    )
    hebrew = f"<p>{HEBREW[:30]} Northfield Cooling Services {HEBREW * 2}<p>{HEBREW}<br>{HEBREW[:40]}"
    raster(page(folder, "hebrew", hebrew, "body { direction: rtl; font-family: 'DejaVu Sans' }"))
    flush_right = f"<p>{PROSE}<br>{PROSE[:90]}<br>{PROSE[:70]}"
    raster(page(folder, "latin-flush-right", flush_right, "body { text-align: right }"), 150)
    raster(page(folder, "prose", f"<h2>Notes</h2><p>{PROSE}<p>{PROSE}"), 150, 180)
    numbers = [
        [f"{(row * 37 + column * 101) % 900 + 100}.{row + 3}{column}" for column in range(6)] for row in range(7)
    ]
    raster(page(folder, "numbers", table(numbers * 5, "width=100%")), 150, 270)
    raster(page(folder, "more-numbers", table(numbers * 5, "width=100%")), 150, 90)
    seat = "<p style='font: bold 48pt Liberation Sans; margin: 3mm 0'>7&emsp;M&emsp;&emsp;C&emsp;4"
    raster(page(folder, "large-letters", f"<p>{PROSE}{seat}<p>{PROSE}"), 150)
    column = f"<p>{PROSE}" * 3
    pause = f"<div style='display: flex; gap: 10mm; margin-bottom: 9mm'><div>{column}</div><div>{column}</div></div>"
    page(folder, "columns-that-pause", pause * 2)
    logo = (
        "<span style='font: bold 16pt Liberation Sans; margin-left: -38px; position: relative; top: -36px'>Frost</span>"
    )
    page(folder, "logo-with-lettering", f"<div style='font-size: 0'>{CIRCLE}{logo}</div><p>{PROSE}")
    # TeX draws no space characters either, so there a jump of the pen starts no cell.
    words = [f"<span>{word}</span>" for word in (f"{PROSE} " * 3).split()]
    spaced = "<div style='display: flex; gap: {}em'>{}</div>"
    lines = [spaced.format(0.6 if n == 28 else 0.3, "".join(words[n : n + 14])) for n in range(0, 84, 14)]
    page(folder, "words-without-spaces", "".join(lines))
