"""python -m standin PORT FOLDER"""

import sys
import threading
from pathlib import Path

from .control import Control
from .network import Network
from .service import Service
from .store import Store

control = Control()
network = Network(Service(Store(Path(sys.argv[2]) / "journal"), control))
control.commands.update(listen=network.listen, unlisten=network.unlisten)
network.listen(port=int(sys.argv[1]))
threading.Event().wait()
