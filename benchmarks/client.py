"""A browser's side of Streamlit's websocket, without the drawing."""

import time
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

from pages.parts.compare.message import header_of


@dataclass
class Finished:
    """What one run of a page showed."""

    seconds: float = 0.0
    size: int = 0  # of all its messages, in bytes
    errors: list[str] = field(default_factory=list)  # each method's relative L² error, as shown
    curves: int = 0
    refusals: int = 0
    crashes: int = 0


class Client:
    def __init__(self, socket: Any, page: str) -> None:
        self._socket = socket
        self._page = page
        self._query = ""
        self._boxes: dict[str, str] = {}  # text boxes' ids by label

    async def open(self, link: Mapping[str, str]) -> Finished:
        self._query = urlencode(link)
        return await self._run(BackMsg())

    async def type(self, label: str, text: str) -> Finished:
        message = BackMsg()
        message.rerun_script.widget_states.widgets.add(id=self._boxes[label], string_value=text)
        return await self._run(message)

    async def _run(self, request: BackMsg) -> Finished:
        request.rerun_script.query_string = self._query
        request.rerun_script.page_name = self._page
        result = Finished()
        start = time.perf_counter()
        await self._socket.send(request.SerializeToString())
        while True:
            received = await self._socket.recv()
            result.size += len(received)
            message = ForwardMsg.FromString(received)
            kind = message.WhichOneof("type")
            if kind == "script_finished" and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                result.seconds = time.perf_counter() - start
                return result
            if kind == "page_info_changed":
                self._query = message.page_info_changed.query_string
            self._note(message.delta.new_element, result)

    def _note(self, element: Element, result: Finished) -> None:
        shown = element.WhichOneof("type")
        if shown == "text_input":
            self._boxes[element.text_input.label] = element.text_input.id
        elif shown == "alert" and element.alert.format in (Alert.ERROR, Alert.WARNING):
            result.refusals += 1
        elif shown == "exception":
            result.crashes += 1
        elif element.bidi_component.component_name == "rnn_curves":
            result.curves += 1
        elif element.bidi_component.component_name == "rnn_maps":
            header = header_of(element.bidi_component.bytes)
            if header["steps"]:
                asked_for = header["steps"][header["home"]]
                result.errors = [drawn["error"] for drawn in asked_for["maps"].values()]


@asynccontextmanager
async def client(url: str, page: str = "") -> AsyncIterator[Client]:
    address = url.replace("http", "ws", 1) + "/_stcore/stream"
    async with connect(address, max_size=None, proxy=None, compression=None, ping_timeout=None) as socket:
        yield Client(socket, page)
