"""An editor's side of `mutui lsp`, spoken by hand, so that every byte of the output is checked."""

import json
import re
import subprocess
import threading
from itertools import count
from queue import SimpleQueue

from support.forking import popen
from support.terminal import MUTUI


def span(line, first, last=None, last_line=None):
    end = {"line": last_line or line, "character": first if last is None else last}
    return {"start": {"line": line, "character": first}, "end": end}


class Editor:
    def __init__(self, *options, capabilities=None, initializes=True):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = popen([MUTUI, "lsp", *map(str, options)], **pipes)
        # The last diagnostics by URI, and all that the user was told.
        self.diagnostics, self.told = {}, []
        self._numbers = count(1)
        self._received = SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()
        if initializes:
            asked = {"processId": None, "rootUri": None, "capabilities": capabilities or {}}
            self.abilities = self.ask("initialize", asked)["capabilities"]
            self.notify("initialized", {})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.stdin.close()
        try:
            self.process.wait(30)
        finally:
            self.process.kill()
        with self.process.stderr as printed:
            assert printed.read() == b""

    def _read(self):
        with self.process.stdout as output:
            while line := output.readline():
                header = re.fullmatch(rb"Content-Length: (\d+)\r\n", line)
                while header and output.readline().strip():
                    pass
                self._received.put(json.loads(output.read(int(header[1]))) if header else line)
        self._received.put("the server has ended")

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def send(self, message):
        body = message if isinstance(message, bytes) else json.dumps(message).encode()
        self.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))

    def notify(self, method, params):
        self.send({"jsonrpc": "2.0", "method": method, "params": params})

    def until(self, is_wanted):
        while True:
            message = self._received.get(timeout=40)
            assert isinstance(message, dict), message
            if message.get("method") == "textDocument/publishDiagnostics":
                self.diagnostics[message["params"]["uri"]] = message["params"]["diagnostics"]
            elif message.get("method") == "window/showMessage":
                self.told.append(message["params"]["message"])
            elif message.get("method") == "workspace/applyEdit":
                self.edit = message["params"]["edit"]
                self.send({"jsonrpc": "2.0", "id": message["id"], "result": {"applied": True}})
            if is_wanted(message):
                return message

    def answer(self, method, params):
        number = next(self._numbers)
        self.send({"jsonrpc": "2.0", "id": number, "method": method, "params": params})
        return self.until(lambda message: message.get("id") == number)

    def ask(self, method, params):
        return self.answer(method, params)["result"]

    def about(self, method, uri, *position, **more):
        if position:
            more["position"] = span(*position)["start"]
        return self.ask(f"textDocument/{method}", {"textDocument": {"uri": uri}, **more})

    def run(self, command, *arguments):
        return self.ask("workspace/executeCommand", {"command": command, "arguments": arguments})

    def open(self, path, text=None):
        uri, text = path.as_uri(), path.read_bytes().decode() if text is None else text
        item = {"uri": uri, "languageId": "", "version": 0, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": item})
        self._checked(uri, 0)
        return uri

    def change(self, uri, text):
        """Returns its diagnostics."""
        named = {"uri": uri, "version": next(self._numbers)}
        changes = {"textDocument": named, "contentChanges": [{"text": text}]}
        self.notify("textDocument/didChange", changes)
        return self._checked(**named)

    def _checked(self, uri, version):
        named = {"uri": uri, "version": version}.items()
        self.until(lambda message: named <= message.get("params", {}).items())
        return self.diagnostics[uri]
