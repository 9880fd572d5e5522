"""Requests that carry files, and their description for OpenAPI."""

from dataclasses import dataclass
from typing import Any

import msgspec
from litestar import Request
from litestar.datastructures import UploadFile
from litestar.openapi.spec import OpenAPIFormat, OpenAPIMediaType, OpenAPIType, Operation, RequestBody, Schema

from ...core import InputError
from ...sheets.mending import Mend
from .options import Options, options_in
from .uploads import Order, Upload, upload_of

AnyRequest = Request[Any, Any, Any]

_FILE = Schema(type=OpenAPIType.STRING, format=OpenAPIFormat.BINARY)
_OPTIONS = Schema(
    type=OpenAPIType.STRING,
    content_media_type="application/json",
    description=f"A JSON object with any of Python's names: {', '.join(Options.__struct_fields__)}.",
)
_MENDS = Schema(
    type=OpenAPIType.STRING,
    content_media_type="application/json",
    description="A JSON list of objects with a `row`, and to change a cell and not skip the row, `column` and `text`.",
)


def _operation(required: str, **parts: Schema) -> type[Operation]:
    form = Schema(type=OpenAPIType.OBJECT, properties=dict(parts), required=[required])

    @dataclass
    class WithForm(Operation):
        def __post_init__(self) -> None:
            self.request_body = RequestBody({"multipart/form-data": OpenAPIMediaType(schema=form)}, required=True)

    return WithForm


ORDER_FORM = _operation("customers", customers=_FILE, fleet=_FILE, options=_OPTIONS)
LATE_FORM = _operation("customers", customers=_FILE)
MENDING_FORM = _operation("customers", customers=_FILE, mends=_MENDS)
FILE_FORM = _operation("file", file=_FILE)


async def order_in(request: AnyRequest) -> Order:
    parts = await _parts_of(request, ("customers", "fleet", "options"))
    options = options_in(parts["options"].data if "options" in parts else b"")
    return Order(parts["customers"], parts.get("fleet"), options)


async def table_in(request: AnyRequest) -> Upload:
    return (await _parts_of(request, ("customers",)))["customers"]


async def file_in(request: AnyRequest) -> Upload:
    return (await _parts_of(request, ("file",)))["file"]


async def table_and_mends_in(request: AnyRequest) -> tuple[Upload, list[Mend]]:
    parts = await _parts_of(request, ("customers", "mends"))
    try:
        return parts["customers"], msgspec.json.decode(
            parts["mends"].data if "mends" in parts else b"[]", type=list[Mend]
        )
    except msgspec.DecodeError as error:
        raise InputError(f"mends: {error}") from None


async def _parts_of(request: AnyRequest, known: tuple[str, ...]) -> dict[str, Upload]:
    """The first of the `known` is required. One that is not known is refused, since it may be a rule."""
    parts = {}
    for name, part in (await request.form()).multi_items():
        if name not in known or name in parts:
            raise InputError(f"the part {name[:40]!r} is unknown or repeated; the parts are {', '.join(known)}")
        if isinstance(part, UploadFile):
            parts[name] = upload_of(part.filename, await part.read(), name)
        elif part:
            parts[name] = Upload(name, str(part).encode())
    if known[0] not in parts:
        what = "table of customers" if known[0] == "customers" else known[0]
        raise InputError(f"send the {what} as the part `{known[0]}` of multipart/form-data")
    return parts
