"""Helpers that read the text of a page or of a picture."""

from femrel.reporting.page import Grid, Items, Text
from femrel.reporting.plots.canvas import picture_bytes
from femrel.reporting.presentations import summary


def words(result):
    """Return a result's page as one text, with a line for each paragraph, item and row."""
    lines = []
    for block in summary(result).blocks:
        if isinstance(block, Text):
            lines.append(block.text.strip())
        elif isinstance(block, Items):
            lines += block.texts
        elif isinstance(block, Grid):
            lines += [" | ".join(row) for row in (block.headings, *block.rows)]
    return "\n".join(lines)


def texts(figure):
    """Draw a figure, and return all its texts as one."""
    picture_bytes(figure, "png")
    return " | ".join(text.get_text() for text in figure.findobj(lambda artist: hasattr(artist, "get_text")))
