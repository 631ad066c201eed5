"""How a robot answers the commands of features that it lacks, so that a script suits any robot."""

from hexapod.core.parse import on_or_off
from hexapod.core.table import command
from hexapod.kinematics import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link


@command("level", ("ON|OFF", on_or_off))
def level(core: "Core", link: "Link", values: dict) -> None:
    if values["ON|OFF"]:
        raise Refusal("config", "the wiring file has no [imu]")


@command("terrain", ("ON|OFF", on_or_off))
def terrain(core: "Core", link: "Link", values: dict) -> None:
    if values["ON|OFF"]:
        raise Refusal("config", "the wiring file has no [feet]")


@command("servo", ("[NAME]", None))
def servo(core: "Core", link: "Link", values: dict) -> str:
    lack = "the wiring file has no [extras.NAME]. To move a leg's servo, use joint"
    if values["[NAME]"]:
        raise Refusal("config", lack)
    link.send("# " + lack)
    return "servos="


@command("receiver", ("[ON|OFF]", None))
def receiver(core: "Core", link: "Link", values: dict) -> None:
    if values["[ON|OFF]"] != ["off"]:
        raise Refusal("config", "the wiring file has no [receiver]")
