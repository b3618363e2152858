"""How large a file of tracks may be. Packed files are measured before they are unpacked in memory."""

import zipfile
from pathlib import Path

from poreswim.support.errors import InputError

MAX_BYTES = 2_000_000_000
PIECE = 2**20  # bytes that are unpacked at a time


def check_unpacked(size: float) -> None:
    """Refuse data of more than `MAX_BYTES` bytes."""
    if size > MAX_BYTES:
        raise InputError(
            f"it holds over {MAX_BYTES / 1e6:g} MB, which is the limit. Save the tracks alone, or in parts."
        )


def check_archive(path: Path) -> None:
    """Refuse a zip archive, such as a workbook, that is too large when unpacked."""
    with zipfile.ZipFile(path) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
