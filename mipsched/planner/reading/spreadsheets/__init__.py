"""Reads workbooks, as Excel, LibreOffice and the libraries write them, into grids."""

import io
import warnings
import zipfile

from ....core.errors import InputError
from ....files.grids import Grid, Guard
from ....files.source import Source
from . import ods, xls, xlsx

MAX_UNPACKED_BYTES = 256 * 2**20


def workbook_grids(source: Source, when_long: Guard) -> list[Grid]:
    """Return the sheets that hold anything, hidden ones included."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we do not read
            grids = _unpacked(source, when_long) if source.is_zip else xls.grids(source, when_long)
    except (InputError, MemoryError):
        raise
    except Exception as failure:  # zipfile, zlib, the XML parser and each library have their own
        raise source.error(f"the workbook is damaged or cut short ({type(failure).__name__})") from None
    return [grid for grid in grids if grid.rows]


def _unpacked(source: Source, when_long: Guard) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise source.error(f"unpacked, it is past the limit of {MAX_UNPACKED_BYTES >> 20} MB")
        names = archive.namelist()
        if "content.xml" in names:
            return list(ods.grids(source, archive, when_long))
        if "[Content_Types].xml" not in names or "xl/workbook.bin" in names:
            raise source.error("this is not an xlsx, xls or ods workbook. Save it as .xlsx or CSV")
        return list(xlsx.grids(source, archive, when_long))
