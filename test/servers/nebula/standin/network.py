"""Loopback listeners that speak framed, binary Thrift. Each is one more graphd of the same cluster."""

import contextlib
import socket
import ssl
import threading

from nebula3.fbthrift.protocol.TBinaryProtocol import TBinaryProtocol
from nebula3.fbthrift.transport.TTransport import TMemoryBuffer
from nebula3.graph import GraphService

from .service import Service

LARGEST_FRAME = 2**26


class Network:
    def __init__(self, service: Service) -> None:
        self.service = service
        self.processor = GraphService.Processor(service)
        self.sockets: dict[int, list[socket.socket]] = {}

    def listen(self, port: int = 0, cert: str | None = None, key: str | None = None, ca: str | None = None) -> int:
        """With `cert` and `key` it speaks TLS, and with `ca` it demands a client certificate."""
        tls = None
        if cert:
            tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            tls.load_cert_chain(cert, key)
            if ca:
                tls.load_verify_locations(ca)
                tls.verify_mode = ssl.CERT_REQUIRED
        listener = socket.create_server(("127.0.0.1", port))
        port = listener.getsockname()[1]
        self.sockets[port] = [listener]
        threading.Thread(target=self.accept, args=(self.sockets[port], tls), daemon=True).start()
        return port

    def unlisten(self, port: int) -> None:
        """That graphd dies, with its connections."""
        for each in self.sockets.pop(port):
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def accept(self, sockets: list[socket.socket], tls: ssl.SSLContext | None) -> None:
        with contextlib.suppress(OSError), sockets[0] as listener:
            while True:
                connection, _ = listener.accept()
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                sockets.append(connection)
                threading.Thread(target=self.serve, args=(connection, tls), daemon=True).start()

    def serve(self, plain: socket.socket, tls: ssl.SSLContext | None) -> None:
        with (
            contextlib.suppress(OSError),
            tls.wrap_socket(plain, server_side=True) if tls else plain as connection,
            connection.makefile("rb") as stream,
        ):
            while 0 < (length := int.from_bytes(stream.read(4), "big")) <= LARGEST_FRAME:
                frame, output = stream.read(length), TMemoryBuffer()
                if len(frame) < length:
                    return
                self.service.connection.fate = "send"
                self.processor.process(TBinaryProtocol(TMemoryBuffer(frame)), TBinaryProtocol(output))
                if self.service.connection.fate == "drop":
                    return
                if (reply := output.getvalue()) and self.service.connection.fate == "send":
                    connection.sendall(len(reply).to_bytes(4, "big") + reply)
