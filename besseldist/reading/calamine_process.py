"""A script that reads a workbook from standard input with python-calamine, and writes its rows as lines of JSON.

Calamine fills the whole rectangle between a sheet's cells, and may abort if it lacks the memory. So it has a process of
its own, with a limit. The first line lists the sheets. Each later one has a sheet's place, a row's number and cells.

Arguments: the most rows of each sheet to write, and the sheets' places. With no places it writes every worksheet.
"""

import io
import json
import sys
from contextlib import suppress
from itertools import islice

MAX_MEMORY = 1_500_000_000
MAX_OUTPUT = 200_000_000
DAMAGED, LOCKED, TOO_LARGE = 3, 4, 5  # exit codes. An abort means the last too


def _write(most: int, places: list[int]) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, written = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read())), 0
    states = [(SheetVisibleEnum.Visible, "visible"), (SheetVisibleEnum.Hidden, "hidden")]
    tabs = [
        (each.name, next((word for state, word in states if each.visible == state), "veryHidden"), has_cells)
        for each in book.sheets_metadata
        for has_cells in [each.typ == SheetTypeEnum.WorkSheet]
    ]
    print(json.dumps(tabs))
    for place in places or [
        k for k, (_, state, has_cells) in enumerate(tabs) if most and has_cells and state != "veryHidden"
    ]:
        if (sheet := book.get_sheet_by_index(place)).start is None:
            continue
        margin = [""] * sheet.start[1]  # its rows begin at the top of the sheet, but at the first column in use
        filled = ((number, row) for number, row in enumerate(sheet.iter_rows()) if row.count("") < len(row))
        for number, row in islice(filled, most):
            while row[-1] == "":
                row.pop()
            print(line := json.dumps([place, number, margin + row], default=str))
            if (written := written + len(line)) > MAX_OUTPUT:
                raise MemoryError


def main() -> None:
    from python_calamine import PasswordError

    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit, or lets it be set
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    most, *places = map(int, sys.argv[1:])
    try:
        _write(most, places)
    except MemoryError:
        raise
    except BaseException as problem:  # a panic in Rust is no Exception
        sys.exit(LOCKED if isinstance(problem, PasswordError) else TOO_LARGE if "limit" in str(problem) else DAMAGED)


if __name__ == "__main__":
    main()
