"""Which kind of workbook a file is, and which of its sheets holds the table.

The parser of each kind is imported only for such a file, to keep start-up short.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from itertools import islice
from unicodedata import normalize

from facetd.api import InputError
from facetd.intake.options import IntakeOptions, advice
from facetd.intake.rows import Rows
from facetd.intake.sheets import Content, Sheet, password_error
from facetd.intake.unpacking import check_expanded_size

_ZIP_MAGIC = b"PK\x03\x04"
_COMPOUND_MAGIC = b"\xd0\xcf\x11\xe0"
_FLAT_ODS = re.compile(rb"mimetype=.application/vnd\.oasis\.opendocument\.spreadsheet")
_FLAT_ODS_HEAD = 1 << 14


def read_workbook(
    data: bytes, options: IntakeOptions, warn: Callable[[str], None]
) -> tuple[str, Rows] | None:
    """The name of a workbook's format and the rows of its sheet, or None for any other data."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions.
            if data.startswith(_ZIP_MAGIC):
                kind, sheets = _zipped_sheets(data, options)
            elif data.startswith(_COMPOUND_MAGIC):
                from facetd.intake.xls import xls_sheets

                kind, sheets = "xls", xls_sheets(data)
            elif b"<" in data[:8] and _FLAT_ODS.search(data, 0, _FLAT_ODS_HEAD):
                from facetd.intake.ods import flat_ods_sheets

                kind, sheets = "fods", flat_ods_sheets(data)
            else:
                return None
            name, content = _chosen_sheet(sheets, options, warn)
            return f"{kind} workbook", content.checked_rows(name, warn)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The zip, XML and record parsers each have errors of their own.
        raise InputError(
            f"the workbook is cut short or damaged ({error})",
            "Copy it again, or save it again as xlsx, xls, ods or CSV.",
        ) from None


def _zipped_sheets(data: bytes, options: IntakeOptions) -> tuple[str, Sequence[Sheet]]:
    from facetd.intake.ods import ods_sheets
    from facetd.intake.xlsx import xlsx_sheets

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members, names = archive.infolist(), archive.namelist()
        check_expanded_size(sum(member.file_size for member in members), options)
        if "encrypted-package" in names or any(member.flag_bits & 1 for member in members):
            raise password_error()
        if "content.xml" in names:
            return "ods", ods_sheets(archive)
    if "xl/workbook.bin" in names:
        raise InputError("this is an xlsb workbook, which is not read", "Save it as xlsx or CSV.")
    if any(name.startswith("xl/") for name in names):
        return "xlsx", xlsx_sheets(data)
    raise InputError(
        "this is a zip archive, but not an xlsx or ods workbook",
        "Unpack it, or save the sheet as xlsx or CSV.",
    )


def _chosen_sheet(
    sheets: Sequence[Sheet], options: IntakeOptions, warn: Callable[[str], None]
) -> tuple[str, Content]:
    if not sheets:
        raise InputError("the document has no sheet of cells", "Save the table as xlsx or CSV.")
    if options.sheet is not None:
        sheet = _named_sheet(sheets, options.sheet)
        return sheet.name, sheet.read(options)
    filled = [sheet for sheet in sheets if sheet.is_visible and sheet.has_data(options)]
    # What is hidden is read only where there is nothing else.
    filled = filled or [sheet for sheet in sheets if sheet.has_data(options)] or [sheets[0]]
    if len(filled) == 1:
        return filled[0].name, filled[0].read(options)
    contents = ((sheet.name, sheet.read(options)) for sheet in filled)
    tables = list(islice((each for each in contents if not each[1].is_prose), 2))
    if len(tables) != 1:
        raise _choice_error("the workbook has several sheets with data", filled)
    name = tables[0][0]
    others = ", ".join(repr(sheet.name) for sheet in filled if sheet.name != name)
    warn(f"The sheet {name!r} was read. Those with only lines of text were passed over: {others}.")
    return tables[0]


def _named_sheet(sheets: Sequence[Sheet], wanted: str | int) -> Sheet:
    # A sheet may be named 2024, which YAML reads as a number.
    for sheet in sheets:
        if normalize("NFC", sheet.name).casefold() == normalize("NFC", str(wanted)).casefold():
            return sheet
    if isinstance(wanted, int) and wanted <= len(sheets):
        return sheets[wanted - 1]
    raise _choice_error(f"the workbook has no sheet {wanted!r}, only these", sheets)


def _choice_error(cause: str, sheets: Sequence[Sheet]) -> InputError:
    names = ", ".join(repr(sheet.name) for sheet in sheets)
    return InputError(f"{cause}: {names}", f"To choose one, {advice('sheet', 'NAME')}.")
