"""The protocol's traffic: reading messages, refusing bad ones, and working between them.

pygls's own loop would leave a bad request unanswered, and asyncio opens a pair of sockets.
"""

import _thread
import json
import logging
import re
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import IO, Any

from lsprotocol import types
from lsprotocol.types import ErrorCodes
from pygls.exceptions import FeatureNotificationError, JsonRpcException
from pygls.lsp.server import LanguageServer

from mutui.lang.reading.limits import MAX_SOURCE_BYTES
from mutui.lang.reading.text import printable, quote
from mutui.midi.pipes import get_within, in_background
from mutui.session.files.watching import POLL_SECONDS
from mutui.session.host import Severity

# The end of a body whose length was given wrongly may come before it on its line.
_LENGTH = re.compile(rb"content-length:[ \t]*([0-9]{1,18})\s*$", re.IGNORECASE)
# JSON may take six bytes for a character.
_LONGEST_MESSAGE = 7 * MAX_SOURCE_BYTES
_SEVERITIES = {
    "error": types.MessageType.Error,
    "warning": types.MessageType.Warning,
    "information": types.MessageType.Info,
}
# These do not wait for a compile that nobody has asked for.
_URGENT = (types.TEXT_DOCUMENT_DID_CHANGE, types.WORKSPACE_EXECUTE_COMMAND, types.SHUTDOWN)
# Only its handler is used. The signal is never sent.
_BELL = getattr(signal, "SIGUSR1", signal.SIGABRT)


class _Superseded(BaseException):
    """An urgent message has arrived."""


class Server(LanguageServer):
    """Every handler runs on the main thread, one after another."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        super().__init__("mutui", "", text_document_sync_kind=types.TextDocumentSyncKind.Full)
        # pygls would print a traceback for each bad message.
        logging.getLogger("pygls").setLevel(logging.CRITICAL)
        self.protocol.set_writer(self)
        self._incoming, self._outgoing = incoming, outgoing
        self._tasks: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._is_initialized = self._is_shut_down = self._gives_way = False

    def serve(self, work: Callable[[], bool]) -> int:
        """`work` is called while no message waits, and returns whether it has more to do."""
        signal.signal(_BELL, self._give_way)
        # The thread that reads would wait 5 ms at each turn while a book's tunes are checked.
        sys.setswitchinterval(0.0005)
        in_background(self._read)
        try:
            while True:
                with suppress(_Superseded, Empty):
                    if self._tasks.empty() and not self._is_shut_down and work():
                        continue
                    get_within(self._tasks, POLL_SECONDS)()
        except EOFError:
            return 0 if self._is_shut_down else 1

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        """For `work`: an urgent message breaks this off."""
        self._gives_way = True
        try:
            if not self._tasks.empty():
                raise _Superseded
            yield
        finally:
            self._gives_way = False

    def tell(self, message: str, severity: Severity = "information") -> None:
        text = "\n".join(map(printable, f"mutui: {message}".split("\n")))
        self.window_show_message(types.ShowMessageParams(_SEVERITIES[severity], text))

    def tell_soon(self, message: str, severity: Severity) -> None:
        """For other threads."""
        self._tasks.put(partial(self.tell, message, severity))

    def report_server_error(self, error: Exception, source: object) -> None:
        """A request's error is in its answer already."""
        if source is FeatureNotificationError:
            self.tell(f"a message from the editor could not be used: {error}", "error")

    def write(self, data: bytes) -> None:
        try:
            self._outgoing.write(data)
            self._outgoing.flush()
        except OSError:
            self._tasks.put(self.close)

    def close(self) -> None:
        raise EOFError

    def _give_way(self, *_: object) -> None:
        if self._gives_way:
            self._gives_way = False
            raise _Superseded

    def _read(self) -> None:
        with suppress(OSError):
            for body in _bodies(self._incoming):
                try:
                    message = json.loads(body)
                except (ValueError, RecursionError):
                    cause = "it is not JSON" if body else "it has no usable Content-Length"
                    self._tasks.put(partial(self._refuse, None, ErrorCodes.ParseError, cause))
                    continue
                self._tasks.put(partial(self._handle, message))
                if isinstance(message, dict) and message.get("method") in _URGENT:
                    _thread.interrupt_main(_BELL)
        self._tasks.put(self.close)
        _thread.interrupt_main(_BELL)

    def _handle(self, message: Any) -> None:
        fields = message if isinstance(message, dict) else {}
        method, number = fields.get("method"), fields.get("id")
        is_numbered = type(number) in (int, str)
        if method == types.EXIT:
            self.close()
        elif method is None and ("result" in fields or "error" in fields):
            with suppress(JsonRpcException, AttributeError):
                self.protocol.handle_message(self.protocol.structure_message(fields))
        elif not (
            isinstance(method, str)
            and fields.get("jsonrpc") == "2.0"
            and is_numbered == ("id" in fields)
        ):
            cause = "it is no JSON-RPC 2.0 request"
            self._refuse(number if is_numbered else None, ErrorCodes.InvalidRequest, cause)
        elif refusal := self._out_of_turn(method):
            if is_numbered:
                self._refuse(number, *refusal)
        else:
            self._carry_out(method, fields)

    def _out_of_turn(self, method: str) -> tuple[ErrorCodes, str] | None:
        if self._is_shut_down:
            return ErrorCodes.InvalidRequest, "the server has been shut down"
        if not (self._is_initialized or method == types.INITIALIZE):
            return ErrorCodes.ServerNotInitialized, "'initialize' must come first"
        return None

    def _carry_out(self, method: str, fields: dict[str, Any]) -> None:
        # A request that has no number, or a notification that has one, has no handler.
        kind = self.protocol.get_message_type(method)
        if not kind or ("id" in fields) != hasattr(kind, "id"):
            if "id" in fields:
                self._refuse(fields["id"], ErrorCodes.MethodNotFound, f"{quote(method)} is unknown")
            return
        try:
            message = self.protocol.structure_message(fields)
        except JsonRpcException:
            cause = f"the parameters do not fit {quote(method)}"
            if "id" in fields:
                self._refuse(fields["id"], ErrorCodes.InvalidParams, cause)
            else:
                self.tell(f"the editor sent a bad message: {cause}", "error")
            return
        self.protocol.handle_message(message)
        self._is_initialized = True
        self._is_shut_down = method == types.SHUTDOWN

    def _refuse(self, number: int | str | None, code: ErrorCodes, cause: str) -> None:
        error = {"code": code.value, "message": f"bad message: {cause}"}
        body = json.dumps({"jsonrpc": "2.0", "id": number, "error": error}).encode()
        self.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))


def _bodies(stream: IO[bytes]) -> Iterator[bytes]:
    """An empty one stands for headers that give no length."""
    length, has_headers = 0, False
    while line := stream.readline(_LONGEST_MESSAGE):
        if found := _LENGTH.search(line[-100:]):
            length = int(found[1])
        if line.strip():
            has_headers = True
        elif has_headers:
            yield stream.read(length if length <= _LONGEST_MESSAGE else 0)
            length, has_headers = 0, False
