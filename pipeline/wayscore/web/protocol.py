"""uvicorn's fast HTTP parser, with the limit on headers that it lacks."""

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from wayscore.web.settings import MAX_HEADER_BYTES


class BoundedProtocol(HttpToolsProtocol):
    """httptools would buffer a header or a trailer of any length."""

    _held = 0  # bytes that came since the parser last handed something over

    def data_received(self, data: bytes) -> None:
        for start in range(0, len(data), MAX_HEADER_BYTES):
            piece = data[start : start + MAX_HEADER_BYTES]
            self._held += len(piece)
            super().data_received(piece)
            if self.transport.is_closing():
                return
            if self._held >= MAX_HEADER_BYTES:
                self.send_400_response(f"The headers are longer than {MAX_HEADER_BYTES} bytes.")
                return

    def on_headers_complete(self) -> None:
        self._held = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._held = 0
        super().on_body(body)
