"""In place of main.py: the firmware alone. After Ctrl-C it reports as relay.py does at `#ram`."""

import gc

import ballast

from hexapod.app import App

app = App()
try:
    app.loop()
except KeyboardInterrupt:
    system = ballast.free()
    gc.collect()
    print("\n# ram live=%d system=%d" % (gc.mem_alloc(), system))
