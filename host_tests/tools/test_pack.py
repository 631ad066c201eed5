"""Ordinary Python through the packer: it does the same on MicroPython, or the build says why not.

Each case is a package of its own. A line such as `--- a` starts the module hexapod.a, and what
comes before the first is hexapod.app.
"""

import re
import shutil
import subprocess
import textwrap

import pytest

from hexapod_tools import bench, paths
from hexapod_tools.board.build import compile_package
from hexapod_tools.errors import ToolError
from hexapod_tools.sim.runtimes import micropython_command

WORKS = {
    "global": """
        from hexapod import a
        COUNT = 0
        def bump():
            global COUNT, _made
            COUNT += 1
            _made = COUNT * 10
        bump(), bump()
        print(COUNT, _made, a.bump(), a.bump())
        --- a
        _n = 5
        def bump():
            global _n
            _n += 1
            return _n
    """,
    "a capital name that is set twice": """
        from hexapod.a import SIZE
        print(SIZE)
        --- a
        SIZE = 1
        for _ in range(3):
            SIZE *= 2
    """,
    "nested functions and classes": """
        def outer(first, second):
            a0 = 7
            def inner(third, first=first):
                nonlocal second
                second += third
                return lambda fourth: (first, second, third, fourth, a0)
            class Local:
                _kept = second
                def get(self, fifth):
                    return self._kept, first, fifth
            return inner(3)(4), second, Local().get(5)
        class Outer:
            class _Inner:
                _deep = 1
            def get(self):
                return self._Inner._deep
        print(outer(1, 2), Outer().get())
    """,
    "keywords and stars": """
        from hexapod.a import take
        print(take(1, 2, 3, scale=2, extra=4), take(start=1, scale=3))
        --- a
        _USUAL = [9]
        rest = options = "globals"
        def take(start, *rest, scale, other=_USUAL, **options):
            return start, rest, scale, other, options
    """,
    "variables with the names of attributes": """
        FIRST, SECOND, THIRD = [1], [2], [3]
        class Box:
            depth = FIRST
            def fill(self, size):
                self.size, self.width = size, SECOND
                return lambda: [self.width, THIRD, self.depth, self.size]
        print(Box().fill(4)())
    """,
    "keywords from data": """
        import json
        def pins(rx, tx):
            return rx - tx
        print(pins(**json.loads('{"tx": 1, "rx": 5}')))
    """,
    "decorators": """
        from hexapod import a
        from hexapod.a import twice
        def _tag(kind):
            kind.tag = 1
            return kind
        @twice
        @a.twice
        def value(n):
            return n
        @_tag
        class Thing:
            def _first(self):
                return 3
            @twice
            def second(self):
                return self._first()
            @property
            def _size(self):
                return self._held
            @_size.setter
            def _size(self, size):
                self._held = size
            @classmethod
            def make(cls):
                return cls._build()
            @staticmethod
            def _build():
                return Thing()
            def grow(self):
                self._size = 4
                return self._size
        print(value(1), Thing.tag, Thing.make().second(), Thing().grow())
        --- a
        def twice(function):
            return lambda *given: 2 * function(*given)
    """,
    "generators and async": """
        from hexapod.a import Source, count
        print(list(count(3)))
        try:
            Source().read(2).send(None)
        except StopIteration as end:
            print(end.value)
        --- a
        def count(last):
            yield from (n * last for n in range(last))
        async def _double(n):
            return 2 * n
        class Source:
            async def _fetch(self, n):
                return await _double(n)
            async def read(self, n):
                return await self._fetch(n)
    """,
    "f-strings": """
        from hexapod import a
        _unit = ["mm"]
        def show(size):
            return f"{size:.1f} {_unit[0]} of {a.MOST} {size=} {{}} {a.NAME!r}"
        print(show(2.25))
        --- a
        MOST = -3
        NAME = "é"
    """,
    "class attributes": """
        from hexapod.a import Thing
        print(Thing().get(), Thing.SIZE, Thing._shared)
        --- a
        _one, _two, _three = [1], [2], [3]
        SIZE = 5
        class Thing:
            SIZE = 6
            _shared = 0
            _low: int = 1
            _high = _low + 1
            _high += 1
            if _low:
                _list = [SIZE * n for n in _two]
            def get(self, one=_one, two=_two, three=_three):
                return one, two, three, self._low, self._high, self._list, SIZE
    """,
    "try, if, for and with at the top": """
        from hexapod import a, b
        print(a.fast(), a.kind, a.table, a.n, a.text, b.fast, b.n)
        --- a
        import io
        try:
            from nowhere import fast
        except ImportError as error:
            def fast():
                return "slow"
        if fast():
            kind = 1
        else:
            kind = 2
        table = []
        for n in range(3):
            table.append(n)
        with io.StringIO("x") as file:
            text = file.read()
        del file
        --- b
        fast = n = "b"
    """,
    "type checking with an else": """
        TYPE_CHECKING = False

        if TYPE_CHECKING:
            from hexapod.a import Base
        else:
            Base = object
        print(Base, TYPE_CHECKING)
        --- a
        Base = int
    """,
    "a module that nothing imports": """
        from hexapod.a import twice
        --- a
        SIZE = 4
        def twice(n):
            return 2 * n
        --- extra
        from hexapod.a import SIZE, twice
        print(twice(SIZE))
    """,
    "private names across modules": """
        from hexapod import a
        from hexapod.a import _helper
        from hexapod.b import Child
        class Mine:
            def __init__(self):
                self._other, self._secret = 1, 2
            def peek(self, thing):
                return self._secret, thing._secret
        print(_helper(), a._helper(), Mine().peek(a.Thing()), Child().both())
        --- a
        def _helper():
            return 3
        class Thing:
            def __init__(self):
                self._secret, self._family = 4, 5
            def _hook(self):
                return 0
            def call(self):
                return self._hook()
        --- middle
        from hexapod import a
        class Middle(a.Thing):
            pass
        --- b
        from hexapod.middle import Middle
        class Child(Middle):
            def _hook(self):
                return 6
            def both(self):
                self._own = 7
                return self._family, self.call(), self._own
    """,
    "a base that is worked out": """
        from hexapod.a import Thing
        from hexapod.b import extend
        print(extend(Thing)().get())
        --- a
        class Thing:
            def __init__(self):
                self._first, self._second = 1, 2
        --- b
        def extend(base):
            class Extended(base):
                def get(self):
                    return self._second
            return Extended
    """,
    "a library class's private name": """
        from hexapod.kinematics import Leg
        class Mine(Leg):
            def _turn(self, alpha, out):
                print("mine")
                return 0, out
        Mine(0, (0, 0, 0), 0, (10, 30, 40)).inverse(-20, -2, -40)
    """,
    "getattr by a string": """
        class Thing:
            _size = 1
            def _do_sit(self):
                return "sat"
            def _on_stand(self):
                return "stood"
            def run(self, word):
                setattr(self, "_late", 2)
                return getattr(self, "_do_" + word)(), getattr(self, "_size"), self._late
        print(Thing().run("sit"), getattr(Thing(), "_on_%s" % "stand")())
    """,
    "public attributes of inner modules": """
        from hexapod import motion, robot, servos
        print(motion.tour(), robot.tour(), servos.tour(), getattr(motion.Leg(), "asked_for"))
        --- motion
        from collections import namedtuple
        Spot = namedtuple("Spot", "far near")
        class Leg:
            shared = 1
            def __init__(self):
                self.far, self.real, self.asked_for, self.own_length = 2, 3, 4, 5
            def append(self, item): return self.own_length + item
            def load_it(self): return 6
            def getvalue(self): return 7
            def tell(self): return 8
        def tour():
            from hexapod import late
            leg, items = Leg(), []
            items.append(leg.append(leg.shared))
            return items, Spot(leg.far, 0).far, leg.real + complex(1).real, late.load_it(leg)
        --- late
        def load_it(leg): return leg.append(1)
        --- robot
        from io import StringIO
        from hexapod.motion import Leg
        def tour(): return StringIO("a").getvalue(), Leg().getvalue(), Leg().shared
        --- servos
        def tour():
            with open(__file__, "rb") as file:
                return file.tell()
    """,
    "a public attribute whose name is worked out": """
        from hexapod.motion import Leg
        print([getattr(Leg(), "on_" + word)() for word in ("lift", "land")])
        --- motion
        class Leg:
            def on_lift(self): return 1
            def on_land(self): return 2
    """,
    "locals that shadow": """
        from hexapod import a
        from hexapod.a import SIZE, size
        def shadow():
            a, SIZE, _0 = 1j, 2, 3
            return a.imag, SIZE, _0, size(), [size for size in (4,)], (last := 5) + last
        def argument(a, max):
            return a.real, max
        print(shadow(), argument(2j, 1), a.SIZE, SIZE, max(1, 2))
        --- a
        SIZE = 9
        imag = real = "wrong"
        def size():
            return SIZE
    """,
    "a name passed on": """
        from hexapod.a import SIZE, root, twice as double
        print(double(SIZE), root(4))
        --- a
        from math import sqrt as root
        from hexapod.b import SIZE, twice
        --- b
        from hexapod.native import const
        _HALF = const(2)
        SIZE = const(2 * _HALF)
        def twice(n):
            return 2 * n
    """,
    "a swap takes no heap": """
        import micropython
        def swap(a, b, c):
            micropython.heap_lock()
            a, b = b, a
            a, b, c = c, a if a else b, b
            micropython.heap_unlock()
            return a, b, c
        print(swap(1, 2, 3))
    """,
    "exceptions keep their names": """
        from hexapod.a import Stuck
        print(repr(Stuck("leg")))
        --- a
        class Fault(ValueError):
            pass
        class Stuck(Fault):
            pass
    """,
    "late modules that share one": """
        def load():
            from hexapod import a
            from hexapod.b import seen
            from hexapod import c
            return a.get(), seen(), c.get()
        print(load())
        --- a
        from hexapod import shared, b
        def get():
            return shared.items, b.seen()
        --- b
        from hexapod.shared import items
        items.append("b")
        def seen():
            return items
        --- c
        from hexapod import d
        from hexapod.shared import items
        def get():
            return items
        def later():
            from hexapod import d
        --- d
        print("only imported for this")
        --- shared
        items = []
    """,
}

# The marked line is the one that the message has to name.
REFUSED = {
    "from hexapod... import": "import hexapod.a  # !\n--- a",
    "in full": "from . import a  # !\n--- a",
    "in place of `*`": "from hexapod.a import *  # !\n--- a",
    "no module hexapod.b": "from hexapod.b import x  # !",
    "does not define `y`": "from hexapod import a\na.y  # !\n--- a\nx = 1",
    "circle": "from hexapod import a  # !\n--- a\nfrom hexapod import app",
    "very top": "try:\n  from hexapod import a  # !\nexcept ImportError:\n  pass\n--- a",
    "set again": "from hexapod.a import x\nx = 2  # !\n--- a\nx = 1",
    "only be read": "from hexapod import a\na.x = 2  # !\n--- a\nx = 1",
    "as `a.name`": "from hexapod import a\ngetattr(a, 'x')  # !\n--- a\nx = 1",
    "changes `x`": "from hexapod.a import x  # !\n--- a\nx = 1\ndef f():\n  global x\n  x = 2",
    "no constant": "def f():\n  from hexapod import a\n  a.X  # !\n--- a\nX = 1",
    "public names": "def f():\n  from hexapod.a import _x  # !\n--- a\n_x = []",
    "globals()": "x = 1\nglobals()['x']  # !",
    "__name__": "def f():\n  pass\nf.__name__  # !",
    "set once": "from hexapod.native import const\nif len(''):\n  _X = const(1)  # !",
    "not a constant": "from hexapod.native import const\nx = 1\n_X = const(x)  # !",
    "member of this class": "x = []\nclass A:\n  x = x  # !",
    "`max` means something": "from hexapod import a\ndef max():  # !\n  pass\n--- a\nmax(1, 2)",
    "`exp` means": "from hexapod import a\nfrom cmath import exp  # !\n--- a\nfrom math import exp",
    "also a local": "from hexapod import a\ndef f():\n  pi = a.pi  # !\n--- a\nfrom math import pi",
    "never run": "from hexapod.p.a import x\n--- p/__init__\nprint(1)  # !\n--- p/a\nx = 1",
    "__file__": "from hexapod.p import a\n--- p/__init__\n--- p/a\nx = __file__  # !",
    "library may not": "--- batch\nfrom hexapod import a  # !\n--- a",
    "never closed": "x = (  # !",
    "mpy-cross failed": "from hexapod import a\n--- a\nx = 1\n\nmatch x:  # !\n  case 1: pass",
    "ViperTypeError": "from hexapod import a\n--- a\n\n# viper\ndef f(x) -> int:  # !\n  return x",
}


def write_package(folder, text):
    package = folder / "source" / "hexapod"
    package.mkdir(parents=True)
    for name in ("__init__", "kinematics", "native", "program"):
        shutil.copy(paths.PACKAGE / f"{name}.py", package)
    parts = re.split(r"(?m)^--- (\S+)$", "--- batch\n--- app\n" + textwrap.dedent(text))
    for name, source in zip(parts[1::2], parts[2::2]):
        (package / name).parent.mkdir(exist_ok=True)
        (package / f"{name}.py").write_text(source, "utf-8")
    return package


def output(folder, module):
    command = [*micropython_command(), "-c", f"import hexapod.{module}"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert not done.returncode, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("case", WORKS)
def test_it_does_the_same_packed(tmp_path, case):
    package = write_package(tmp_path, WORKS[case])
    compile_package(package, tmp_path / "packed" / "hexapod", None, packed=True)
    start = "extra" if (package / "extra.py").exists() else "app"
    expected = output(package.parent, start)
    assert expected and output(tmp_path / "packed", start) == expected


@pytest.mark.parametrize("words", REFUSED)
def test_it_is_refused_at_its_line(tmp_path, words):
    package = write_package(tmp_path, REFUSED[words])
    (place,) = [
        f"{path}:{n}: "
        for path in package.rglob("*.py")
        for n, line in enumerate(path.read_text("utf-8").splitlines(), 1)
        if line.endswith("# !")
    ]
    with pytest.raises(ToolError) as caught:
        compile_package(package, tmp_path / "packed", "xtensawin", packed=True)
    assert str(caught.value).startswith(place) and words in str(caught.value)


def test_an_inner_module_s_attributes_take_no_names_of_their_own(tmp_path):
    package = write_package(tmp_path, WORKS["public attributes of inner modules"])
    compile_package(package, tmp_path / "packed", None, packed=True)
    code = (tmp_path / "packed" / "app.mpy").read_bytes()
    assert b"own_length" not in code and b"asked_for" in code


def test_a_function_marked_once_runs_and_is_gone(tmp_path):
    source = """
        # once
        def start(): return 1
        class Part:
            # once
            def __init__(self): self.size = start()
        print(Part().size, start, Part.__init__)
    """
    package = write_package(tmp_path, source)
    compile_package(package, tmp_path / "packed" / "hexapod", None, packed=True)
    assert output(tmp_path / "packed", "app") == "1 None None\n"
    compile_package(package, tmp_path / "plain" / "hexapod", None, packed=False)
    assert output(tmp_path / "plain", "app") == "1 None None\n"


@pytest.mark.skipif(not bench.host_arch(), reason="MicroPython has no emitter for this computer")
def test_viper_on_this_computer_reads_negative_items(tmp_path):
    source = """
        from array import array
        # viper
        def halve(numbers) -> int:
            items = ptr32(numbers)
            return (items[0] >> 1) + (ptr32(numbers)[items[1] + 3] >> 1)
        print(halve(array("i", [-10, -1, -100])))
    """
    package = write_package(tmp_path, source)
    compile_package(package, tmp_path / "packed" / "hexapod", bench.host_arch(), packed=True)
    assert output(tmp_path / "packed", "app") == "-55\n"
