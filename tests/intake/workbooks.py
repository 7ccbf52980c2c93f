"""Workbooks of each kind, written by XlsxWriter, xlwt and odfpy from one description."""

import io
import struct
import zipfile
from dataclasses import dataclass
from datetime import datetime, time

import xlsxwriter
import xlwt
from odf import style, table, text
from odf.opendocument import OpenDocumentSpreadsheet


@dataclass
class Formula:
    """Without a `result`, it holds what a library stores in place of one."""

    result: float | None = None


@dataclass
class Percent:
    share: float


@dataclass
class Merged:
    """A cell that also covers the one to its right."""

    value: object


@dataclass
class Sheet:
    rows: list
    name: str = "costs"
    hidden: str = ""


DIVISION_BY_ZERO = object()
_FORMATS = {datetime: "yyyy-mm-dd hh:mm", time: "hh:mm", Percent: "0%"}


def _cells(sheet):
    for row, values in enumerate(sheet.rows):
        yield from ((row, at, value) for at, value in enumerate(values) if value is not None)


def xlsx(*sheets):
    book = xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True})
    for sheet in sheets:
        page = book.add_worksheet(sheet.name)
        page.set_row(1, options={"hidden": sheet.hidden == "rows"})
        page.set_column(1, 1, options={"hidden": sheet.hidden == "columns"})
        if sheet.hidden == "sheet":
            page.hide()
        for row, column, value in _cells(sheet):
            shown = book.add_format({"num_format": _FORMATS.get(type(value), "General")})
            if isinstance(value, Formula):
                page.write_formula(row, column, "=9*10", None, value.result or 0)
            elif value is DIVISION_BY_ZERO:
                page.write_formula(row, column, "=1/0", None, "#DIV/0!")
            elif isinstance(value, Merged):
                page.merge_range(row, column, row, column + 1, value.value)
            else:
                page.write(row, column, getattr(value, "share", value), shown)
    book.close()
    return stream.getvalue()


def xls(*sheets):
    book, results = xlwt.Workbook(), []
    styles = {kind: xlwt.easyxf(num_format_str=code) for kind, code in _FORMATS.items()}
    for sheet in sheets:
        page = book.add_sheet(sheet.name)
        page.row(0).hidden, page.row(1).hidden = False, sheet.hidden == "rows"
        page.col(1).hidden = sheet.hidden == "columns"
        page.visibility = int(sheet.hidden == "sheet")
        for row, column, value in _cells(sheet):
            if isinstance(value, Formula):
                page.write(row, column, xlwt.Formula("9*10"))
                results += [] if value.result is None else [value.result]
            elif value is DIVISION_BY_ZERO:
                page.row(row).set_cell_error(column, "#DIV/0!")
            elif isinstance(value, Merged):
                page.write_merge(row, row, column, column + 1, value.value)
            else:
                shown = styles.get(type(value), xlwt.Style.default_style)
                page.write(row, column, getattr(value, "share", value), shown)
    book.save(stream := io.BytesIO())
    data = stream.getvalue()
    for result in results:  # xlwt always stores an empty text.
        data = data.replace(b"\x03\0\0\0\0\0\xff\xff", struct.pack("<d", result), 1)
    return data


def ods(*sheets):
    book = OpenDocumentSpreadsheet()
    hidden = style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hidden)
    for sheet in sheets:
        page = table.Table(name=sheet.name, stylename="hidden" if sheet.hidden == "sheet" else "a")
        page.addElement(table.TableColumn())
        if sheet.hidden == "columns":
            page.addElement(table.TableColumn(visibility="collapse"))
        for index, values in enumerate(sheet.rows):
            is_hidden = (sheet.hidden, index) == ("rows", 1)
            page.addElement(row := table.TableRow(visibility="filter" if is_hidden else "visible"))
            for value in values:
                row.addElement(_ods_cell(value))
        book.spreadsheet.addElement(page)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _ods_cell(value, **more):
    match value:
        case None:
            return table.TableCell()
        case Merged():
            return _ods_cell(value.value, numbercolumnsspanned=2)
        case Formula():
            return _ods_cell(value.result or 0, formula="of:=9*10")
        case Percent():
            return table.TableCell(valuetype="percentage", value=value.share)
        case bool():
            return table.TableCell(valuetype="boolean", booleanvalue=value)
        case datetime():
            return table.TableCell(valuetype="date", datevalue=value.isoformat())
        case time():
            return table.TableCell(valuetype="time", timevalue=value.strftime("PT%HH%MM%SS"))
        case int() | float():
            return table.TableCell(valuetype="float", value=value, **more)
        case str():
            cell, shown = table.TableCell(valuetype="string", **more), value
        case _:
            cell, shown = _ods_cell(0, formula="of:=1/0"), "#DIV/0!"
    cell.addElement(text.P(text=shown))
    return cell


def edited(data, old, new):
    """A zipped workbook with `old` replaced in each of its members."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(result, "w") as target:
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return result.getvalue()


def fods(rows, program="LibreOffice/7.4"):
    """A flat document around the markup of its rows."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "meta")
    )
    return (
        f'<office:document {spaces} office:mimetype="application/vnd.oasis.opendocument.'
        f'spreadsheet"><office:meta><meta:generator>{program}</meta:generator></office:meta>'
        f'<office:body><office:spreadsheet><table:table table:name="costs">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document>"
    ).encode()
