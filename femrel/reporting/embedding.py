"""Pictures and texts as data URLs, which hold a file's content inside a page."""

import base64
import contextlib
from collections.abc import Sequence
from functools import partial

import matplotlib

from femrel.errors import InputError
from femrel.parallel.idle import shared_map
from femrel.parallel.processes import Declined
from femrel.reporting.page import Illustration
from femrel.reporting.plots.canvas import picture_bytes
from femrel.reporting.plots.fonts import undrawn_letters

# Another process must first load Matplotlib, which takes as long as two or three pictures.
_PICTURES_FOR_A_PROCESS = 5


def data_address(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def _picture_address(picture: Illustration) -> str | None:
    """Return a picture as a data URL, or None if it cannot be drawn. Text inside an <img> cannot become markup."""
    with contextlib.suppress(InputError):  # the result lacks what the picture would show
        figure = picture.draw()
        if picture.dense:
            return data_address("image/png", picture_bytes(figure, "png"))
        return data_address("image/svg+xml", picture_bytes(figure, "svg"))
    return None


def _style() -> dict[str, str]:
    """Return Matplotlib's settings in this process. The backend plays no part, and reading it would load pyplot."""
    return {key: repr(matplotlib.rcParams[key]) for key in matplotlib.rcParams if not key.startswith("backend")}


def _address_for_caller(style: dict[str, str], picture: Illustration) -> str | None:
    """In a worker process, return a picture as a data URL. Raise Declined if its caller may draw it differently."""
    if style != _style():
        raise Declined
    with undrawn_letters() as letters:
        address = _picture_address(picture)
    if letters:  # the caller may have added a font for them, and otherwise must warn of them
        raise Declined
    return address


def picture_addresses(pictures: Sequence[Illustration]) -> list[str | None]:
    """Return each picture as a data URL, or None if it cannot be drawn. Idle worker processes draw a share of them."""
    elsewhere = partial(_address_for_caller, _style())
    return shared_map(_picture_address, elsewhere, pictures, len(pictures) // _PICTURES_FOR_A_PROCESS)
