"""Requests that carry files, and their description for OpenAPI."""

from dataclasses import dataclass
from typing import Any

from litestar import Request
from litestar.datastructures import UploadFile
from litestar.openapi.spec import OpenAPIFormat, OpenAPIMediaType, OpenAPIType, Operation, RequestBody, Schema

from ..core import InputError
from .options import Options, options_in
from .uploads import Order, Upload, upload_of

_FILE = Schema(type=OpenAPIType.STRING, format=OpenAPIFormat.BINARY)
_OPTIONS = Schema(
    type=OpenAPIType.STRING,
    content_media_type="application/json",
    description=f"A JSON object with any of Python's names: {', '.join(Options.__struct_fields__)}.",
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


async def order_in(request: Request[Any, Any, Any]) -> Order:
    parts = await _parts_of(request, ("customers", "fleet", "options"))
    options = options_in(parts["options"].data if "options" in parts else b"")
    return Order(parts["customers"], parts.get("fleet"), options)


async def table_in(request: Request[Any, Any, Any]) -> Upload:
    return (await _parts_of(request, ("customers",)))["customers"]


async def _parts_of(request: Request[Any, Any, Any], known: tuple[str, ...]) -> dict[str, Upload]:
    """A part that is not known is refused, since it may be a rule."""
    parts = {}
    for name, part in (await request.form()).multi_items():
        if name not in known or name in parts:
            raise InputError(f"the part {name[:40]!r} is unknown or repeated; the parts are {', '.join(known)}")
        if isinstance(part, UploadFile):
            parts[name] = upload_of(part.filename, await part.read(), name)
        elif part:
            parts[name] = Upload(name, str(part).encode())
    if "customers" not in parts:
        raise InputError("send the table of customers as the part `customers` of multipart/form-data")
    return parts
