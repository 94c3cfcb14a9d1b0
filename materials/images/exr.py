"""Makes a one-channel OpenEXR file readable, whatever its channel is called.

Terrain tools call it Z, A or "height". Blender reads such a file as black, with no error.
Python has no access to its list of channels, so the header is edited before Blender sees it.
"""

import struct

MAGIC = b"\x76\x2f\x31\x01"
_DEEP_OR_MULTIPART = 0x18
NOT_SCAN_LINES = _DEEP_OR_MULTIPART | 0x02
# What follows a channel's name: its type and sampling.
_CHANNEL_BYTES = 16


def with_grey_channel(content: bytes) -> bytes | None:
    """The file with its only channel named Y. None if it is any other file, or needs no help."""
    if not content.startswith(MAGIC) or content[5] & _DEEP_OR_MULTIPART:
        return None
    try:
        values, header_end = attributes(content)
        channels = values[b"channels"]
        name_end = content.index(b"\0", channels.start)
        if name_end + _CHANNEL_BYTES + 2 != channels.stop or content[channels].startswith(b"Y\0"):
            return None
        # The table of where each block starts runs up to the first block.
        offsets: list[int] = []
        table_end, first_block = header_end, len(content)
        while table_end < first_block:
            offsets += struct.unpack_from("<Q", content, table_end)
            table_end, first_block = table_end + 8, min(first_block, offsets[-1])
        renamed = b"Y" + content[name_end : channels.stop]
        shift = len(renamed) - len(content[channels])
        table = struct.pack(f"<{len(offsets)}Q", *(offset + shift for offset in offsets))
    except (struct.error, ValueError, KeyError, IndexError):
        return None
    before, after = content[: channels.start - 4], content[channels.stop : header_end]
    return before + struct.pack("<I", len(renamed)) + renamed + after + table + content[table_end:]


def attributes(content: bytes) -> tuple[dict[bytes, slice], int]:
    """Where each of the header's values lies, and where the header ends."""
    position, values = 8, {}
    while content[position]:
        name_end = content.index(b"\0", position)
        start = content.index(b"\0", name_end + 1) + 5
        (size,) = struct.unpack_from("<I", content, start - 4)
        values[content[position:name_end]] = slice(start, start + size)
        position = start + size
    return values, position + 1
