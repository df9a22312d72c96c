"""The bridge as a process of its own, on a named pipe. The system's Python runs this file, with the pipe's name.

A Linux distribution's LibreOffice takes its Python library from beside the first python3 on PATH. Started from an
active virtual environment it finds no `uno` there, and crashes on any attempt to use Python.
"""

import importlib
import os
import signal
import sys
import threading
from pathlib import Path
from typing import Any

CONNECT_SECONDS = 30


def serve(pipe: str, ready: int) -> None:
    """Serve one connection, until LibreOffice drops it. `ready` is closed just before listening."""
    sys.path[0] = str(Path(__file__).parent.parent)
    import uno  # type: ignore[import-not-found]
    import unohelper  # type: ignore[import-not-found]
    from com.sun.star.bridge import XInstanceProvider  # type: ignore[import-not-found]
    from com.sun.star.lang import XEventListener  # type: ignore[import-not-found]

    bridge = importlib.import_module("xlbondopt_inside.bridge")
    dropped = threading.Event()

    class Provider(unohelper.Base, XInstanceProvider, XEventListener):  # type: ignore[misc]
        def getInstance(self, _: str) -> Any:
            return bridge.Bridge(None)

        def disposing(self, _: Any) -> None:
            dropped.set()

    create, provider = uno.getComponentContext().ServiceManager.createInstance, Provider()
    acceptor = create("com.sun.star.connection.Acceptor")
    signal.alarm(CONNECT_SECONDS)
    os.close(ready)
    connection = acceptor.accept(f"pipe,name={pipe}")
    signal.alarm(0)
    acceptor.stopAccepting()
    link = create("com.sun.star.bridge.BridgeFactory").createBridge("", "urp", connection, provider)
    link.addEventListener(provider)
    dropped.wait()
    bridge.child.stop()
    os._exit(0)  # UNO's threads would keep the process alive


if __name__ == "__main__":
    # Basic waits for this process, which ends when its fork is about to listen.
    waiting, ready = os.pipe()
    if os.fork():
        os.close(ready)
        os.read(waiting, 1)
    else:
        serve(sys.argv[1], ready)
