"""What planning gives the body to run, and what the body tells planning."""

from collections import namedtuple

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    class Layer(Protocol):
        """Uneven ground, which a feature can lay over the flat floor that plans assume."""

        def start(self, feet: list, space: Any) -> None:
            """Forget the ground, as the robot does when it goes limp."""

        def active(self) -> bool:
            """It has something to do, even if the body is still."""
            ...

        def suits(self, walker: Any) -> bool:
            """If not, the body calls `switch_walker` once the feet are at rest."""
            ...

        def switch_walker(self) -> Any: ...

        def plan_walk(self, posture: Any, walk: Any, present: Any) -> Any:
            """As Planner.walk, with room left for the ground."""

        def advance(self, seconds: float, posture: Any, walker: Any) -> None:
            """At every tick, after the walker has moved the feet."""

        def solve(self, solver: Any, slack: int) -> int:
            """As Solver.solve, with its heights added to the feet."""
            ...


# What the feet are doing.
PLANTED = "planted"  # or they will be, by the time that the plan starts
SETTLING = "settling"  # stepping home after a walk
STRIDING = "striding"  # a walk has begun, and goes on

# Where a new plan starts: at `posture`, after the first `kept` of the stages that are waiting.
Origin = namedtuple("Origin", ["posture", "kept", "feet"])

# A stage that moves the body, or a foot, straight to `end` in `seconds`.
#   quickest  the seconds that the whole way would take at the most speed that it may use
#   envelope  what the feet must keep to, if they step meanwhile; None makes it wait for them
Shift = namedtuple("Shift", ["end", "seconds", "quickest", "envelope"])
# A stage in which the body keeps still, and each foot takes one step to its home in a new stance.
Steps = namedtuple("Steps", ["start", "end", "envelope", "gait"])

# `walk_plan` is the walk that goes on through the plan, or None. A pose that had to be shortened
# has the `obstacle` that it met, and the share of its way that it `reached`.
Plan = namedtuple("Plan", ["kept", "stages", "walk_plan", "reached", "obstacle"])
