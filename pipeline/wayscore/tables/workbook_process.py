"""A script: a workbook's bytes on standard input, its pickled sheets on standard output.

calamine lays out every cell up to a sheet's last, so a few bytes can ask for gigabytes, and it
aborts its process when it gets none. Hence a process of its own, whose memory is capped.
"""

import io
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook


def main(most_bytes: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Not every system can cap memory.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {
        title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        for title in book.sheet_names
    }
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main(int(sys.argv[1]))
