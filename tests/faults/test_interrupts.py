"""A signal ends the work with its own exception, whatever the interrupted code makes of that."""

import contextlib
import signal
import socket
import sys
import threading

import pytest
from py4j.clientserver import ClientServerConnection, JavaClient, JavaParameters, PythonParameters
from py4j.java_gateway import GatewayProperty

from phrasemill.cli import status
from phrasemill.interrupts import keeping_interrupts


@pytest.fixture(autouse=True)
def heed_interrupts():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def interrupt_py4j_while_another_thread_ends():
    """py4j looks at each idle connection twice, and the other thread closes its own in between."""
    parameters = JavaParameters(), PythonParameters(), GatewayProperty(False, None)
    client = JavaClient(*parameters)
    own, idle = (ClientServerConnection(*parameters, client) for _ in range(2))

    class Closing(socket.socket):
        def getsockname(self):
            idle.close()

    own.socket, jvm = socket.socketpair()
    own.send_command = lambda command: signal.raise_signal(signal.SIGINT)
    idle.socket = Closing()
    client.set_thread_connection(own)
    client.deque.append(idle)
    with jvm:
        client.send_command("")


def test_py4j_loses_an_interrupt():
    with pytest.raises(AttributeError, match="getpeername"):
        interrupt_py4j_while_another_thread_ends()
    with pytest.raises(KeyboardInterrupt), keeping_interrupts():
        interrupt_py4j_while_another_thread_ends()


def test_a_command_exits_as_interrupted(cli, monkeypatch):
    monkeypatch.setattr(status, "command", interrupt_py4j_while_another_thread_ends)
    outcome = cli("status")
    assert outcome.status == 130
    assert "Traceback" not in outcome.err


def test_a_swallowed_interrupt_is_raised_at_the_end():
    with pytest.raises(KeyboardInterrupt), keeping_interrupts(), contextlib.suppress(BaseException):
        signal.raise_signal(signal.SIGINT)


def test_an_interrupt_in_a_finaliser_still_ends_a_wait(monkeypatch):
    class Garbage:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    reported, waited = [], []
    monkeypatch.setattr(sys, "unraisablehook", reported.append)
    with pytest.raises(KeyboardInterrupt), keeping_interrupts():
        Garbage()
        waited.append(threading.Event().wait(60))
    assert (reported, waited) == ([], [])


def test_other_errors_pass():
    with pytest.raises(ZeroDivisionError), keeping_interrupts():
        print(1 / 0)
