"""A browser's side of Streamlit's websocket, without the drawing."""

import re
import time
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect


@dataclass
class Finished:
    """What one run of a page showed."""

    seconds: float = 0.0
    errors: list[str] = field(default_factory=list)  # each method's relative L² error, as shown
    charts: int = 0
    refusals: int = 0
    crashes: int = 0


class Client:
    def __init__(self, socket: Any, page: str) -> None:
        self._socket, self._page, self._query = socket, page, ""
        self._boxes: dict[str, str] = {}  # text boxes' ids by label

    async def open(self, link: Mapping[str, str]) -> Finished:
        self._query = urlencode(link)
        return await self._run(BackMsg())

    async def type(self, label: str, text: str) -> Finished:
        message = BackMsg()
        message.rerun_script.widget_states.widgets.add(id=self._boxes[label], string_value=text)
        return await self._run(message)

    async def _run(self, request: BackMsg) -> Finished:
        request.rerun_script.query_string, request.rerun_script.page_name = self._query, self._page
        result, start = Finished(), time.perf_counter()
        await self._socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await self._socket.recv())
            kind = message.WhichOneof("type")
            if kind == "script_finished" and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                result.seconds = time.perf_counter() - start
                return result
            if kind == "page_info_changed":
                self._query = message.page_info_changed.query_string
            element = message.delta.new_element
            shown = element.WhichOneof("type")
            if shown == "text_input":
                self._boxes[element.text_input.label] = element.text_input.id
            result.errors += re.findall("Relative L² error</small><b>(.*?)</b>", element.html.body)
            result.charts += shown == "plotly_chart"
            result.refusals += shown == "alert" and element.alert.format in (Alert.ERROR, Alert.WARNING)
            result.crashes += shown == "exception"


@asynccontextmanager
async def client(url: str, page: str = "") -> AsyncIterator[Client]:
    address = url.replace("http", "ws", 1) + "/_stcore/stream"
    async with connect(address, max_size=None, proxy=None, compression=None, ping_timeout=None) as socket:
        yield Client(socket, page)
