"""What pages share: colours, the frame, tables, and the one way in which text becomes markup."""

import html
import re
from collections.abc import Iterable, Sequence

INK, MUTED, RULE, PAPER = "#1b2733", "#5d6b79", "#dde3e9", "#ffffff"
BLUE, ORANGE, FAINT = "#1f66b3", "#d9600f", "#b9c3cd"
FONT = "system-ui,-apple-system,Segoe UI,Roboto,Helvetica,Arial,sans-serif"

LABEL_SIZES = {"wide": 12, "medium": 16, "narrow": 22}
"""A graph shrinks with the screen, so it has labels in a font for each width. The style picks."""

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_STYLE = f"""
*{{box-sizing:border-box}}
body{{margin:0;background:#f3f5f8;color:{INK};font:15px/1.45 {FONT}}}
main{{max-width:860px;margin:auto;padding:28px 16px}}
h1{{margin:0;font-size:26px;line-height:1.2}}
h2{{margin:0 0 12px;font-size:16px}}
h1,p,li,dd,figcaption,.key{{overflow-wrap:anywhere}}
p{{margin:6px 0}}
section{{margin:14px 0;padding:18px 20px;background:{PAPER};border:1px solid {RULE};
border-radius:10px}}
.muted,figcaption,dt,th{{color:{MUTED};font-size:13px;font-weight:400}}
.status{{display:inline-block;margin-right:8px;padding:2px 11px;border-radius:12px;
font-weight:600;background:#fdeed3;color:#7a4a00}}
.status.good{{background:#d9f2e1;color:#11602f}}
.status.bad{{background:#fde0de;color:#a11c13}}
section.bad{{border-color:#e9a7a1;background:#fff7f6}}
section.bad p{{white-space:pre-wrap}}
dl{{display:flex;flex-wrap:wrap;gap:10px 36px;margin:0}}
dd{{margin:0;font-size:20px;font-weight:600}}
.reading{{display:grid;grid-template-columns:auto minmax(0,1fr);gap:6px 20px;align-items:baseline}}
.reading dd{{font-size:14px;font-weight:400}}
ul{{margin:0;padding-left:20px}}
figure{{margin:0;container-type:inline-size}}
figcaption{{margin-top:10px}}
.picture{{display:block;margin:auto;max-width:100%;height:auto}}
.scroll{{overflow-x:auto}}
table{{width:100%;border-collapse:collapse;font-size:14px;font-variant-numeric:tabular-nums}}
th,td{{padding:5px 0 5px 12px;text-align:right;white-space:nowrap;border-bottom:1px solid #edf0f4}}
th:first-child,td:first-child{{padding-left:0;text-align:left;white-space:normal;
overflow-wrap:break-word}}
td:has(.meter){{width:42%}}
.meter{{display:block;width:100%;height:12px}}
.plot{{padding:8px 16px 46px 0}}
.plot>svg{{display:block;width:100%;height:250px;overflow:visible;font-size:12px;fill:{MUTED}}}
.plot path{{vector-effect:non-scaling-stroke}}
.key{{display:inline-block;margin-right:16px;font-size:13px}}
.key svg{{margin-right:6px;vertical-align:middle}}
summary{{cursor:pointer;font-weight:600}}
pre{{margin:10px 0 0;font-size:12px;white-space:pre-wrap;overflow-wrap:anywhere}}
@media(max-width:560px){{main{{padding:18px 8px}}section{{padding:14px 10px}}h1{{font-size:21px}}
dl{{gap:8px 24px}}dd{{font-size:17px}}table{{font-size:13px}}th,td{{padding-left:8px}}
td:has(.meter){{width:26%}}td .muted{{display:block;font-size:11px}}}}
@media(max-width:700px){{.wide{{display:none}}.medium{{display:inline}}}}
@media(max-width:480px){{.medium{{display:none}}.narrow{{display:inline}}}}
@media print{{body{{background:none}}section{{break-inside:avoid}}}}
"""


def text(value: object, longest: int | None = None) -> str:
    """Safe in an element or a quoted attribute, of HTML or of SVG."""
    shown = str(value)
    if longest is not None and len(shown) > longest:
        shown = f"{shown[: longest - 1]}…"
    return html.escape(_UNPRINTABLE.sub("\ufffd", shown))


def figure(value: float | None, digits: int = 10) -> str:
    if value is None:
        return "–"
    is_whole = abs(value) < 1e16 and value == round(value)
    return f"{value + 0:,.0f}" if is_whole else f"{value:,.{digits}g}"


def duration(seconds: float) -> str:
    if seconds < 0.9995:
        return f"{seconds * 1000:.3g} ms" if seconds >= 0.001 else f"{seconds * 1000:.2f} ms"
    return f"{seconds:.3g} s" if seconds < 100 else f"{seconds:,.0f} s"


def page(title: str, body: Iterable[str]) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        '<meta name="viewport" content="width=device-width,initial-scale=1">'
        f"<title>{text(title)}</title><style>{_STYLE}</style></head>\n"
        f"<body><main><h1>{text(title)}</h1>\n{''.join(body)}</main></body></html>\n"
    )


def section(heading: str, content: str, kind: str = "") -> str:
    """Nothing, if there is no content."""
    return content and f'<section class="{kind}"><h2>{text(heading)}</h2>{content}</section>\n'


def bullets(items: Iterable[str]) -> str:
    markup = "".join(f"<li>{text(item)}</li>" for item in items)
    return markup and f"<ul>{markup}</ul>"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The header is text, and the cells are markup."""
    head = "".join(f"<th>{text(name)}</th>" for name in header)
    body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
    return body and f'<div class="scroll"><table><tr>{head}</tr>{body}</table></div>'


def meter(start: float, end: float, colour: str = BLUE) -> str:
    """A bar in a table, between two shares of its cell's width."""
    return (
        f'<svg class="meter"><rect x="{min(start, end):.1%}" width="{abs(end - start):.1%}" '
        f'height="12" rx="2" fill="{colour}"/></svg>'
    )
