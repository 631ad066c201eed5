"""The guided calibration from start to end: waking, the order of the joints, and saving."""

import contextlib
from collections.abc import Sequence

import typer

from hexapod.kinematics import LEGS
from hexapod_tools import interrupts
from hexapod_tools.calibrate import asking, feet, level, pictures, steps
from hexapod_tools.calibrate.backup import is_blank, is_damaged, values_in
from hexapod_tools.calibrate.joints import ALL, Joint
from hexapod_tools.client import Client, CommandError, LinkError, routines
from hexapod_tools.files.robot import SEGMENTS

_SAVE = "Save? [Y/n], or name a joint to do again"
_NOT_SAVED = "Not saved. Until a reset, `cal save` keeps the changes and `cal revert` drops them."


def guide(client: Client, scale: bool, joints: Sequence[Joint] = ALL) -> None:
    with interrupts.caught():
        _prepare(client)
        _Session(client, scale).run(joints)
    level.offer_level(client)
    feet.offer_feet(client)


def _prepare(client: Client) -> None:
    if is_damaged(client):
        print("The saved calibration is damaged. --restore brings a backup back.")
        typer.confirm("Start again from none?", abort=True)
        client.send("cal reset")

    def before_sitting() -> None:
        print("The robot has to sit down first.")
        if asking.attended():
            asking.forget_keys()
            typer.confirm("Hands clear?", default=True, abort=True)

    routines.go_limp(client, before_sitting)
    print("Put the robot on a box, with its legs hanging free, and take your hands away.")
    print("All 18 servos then jump to their centres, a leg at a time. Ctrl-C lets them go limp.")
    asking.forget_keys()
    typer.confirm("Ready?", default=True, abort=True)


class _Session:
    def __init__(self, client: Client, scale: bool) -> None:
        self._client, self._scale = client, scale
        self._checked: set[Joint] = set()
        self._at_start = values_in(client.send("cal show"))
        self._declined = False  # the user has said no to saving

    def run(self, joints: Sequence[Joint]) -> None:
        try:
            self._fit_horns(joints)
            self._visit(list(joints))
            self._review(joints[-1])
        except BaseException as error:
            with contextlib.suppress(OSError):  # the terminal may be what has gone
                self._leave_early(offer=not isinstance(error, SystemExit | LinkError | OSError))
            raise
        self._client.send("off")

    def _show_table(self) -> None:
        print(pictures.table(self._client.send("cal show"), self._checked))

    def _fit_horns(self, joints: Sequence[Joint]) -> None:
        held: dict = self._client.send("cal hold")
        self._client.wait()
        print("Each servo is at its centre. Fit any loose horn as near to right as it goes:")
        for kind, name in enumerate(SEGMENTS):
            legs: dict[str, list[str]] = {}  # by the words for where the horn goes
            for joint in (each for each in joints if each.kind == kind):
                place = joint.right_place(held["horn"][joint.number])
                legs.setdefault(place, []).append(LEGS[joint.leg])
            for place, names in legs.items():
                which = f" ({', '.join(names)})" if len(names) < len(LEGS) else ""
                print(f"  {name}{which}: {place}")
        horns = "Is it" if len(joints) == 1 else f"Are all {len(joints)}"
        asking.forget_keys()
        typer.confirm(f"{horns} fitted, and are your hands clear?", default=True, abort=True)
        print(steps.ANY_TIME)

    def _visit(self, joints: list[Joint]) -> None:
        at = 0
        while at < len(joints):
            joint = joints[at]
            print(f"\n{at + 1} of {len(joints)}: {joint}")
            try:
                steps.Steps(self._client, joint, self._show_table).run(self._scale)
                self._checked.add(joint)
                at += 1
            except steps.Detour as detour:
                if isinstance(detour.to, Joint):
                    if detour.to not in joints:
                        joints.insert(at, detour.to)
                    at = joints.index(detour.to)
                elif detour.to == steps.QUIT:
                    return
                else:
                    at = max(0, at + {steps.BACK: -1, steps.REPEAT: 0, steps.SKIP: 1}[detour.to])

    def _review(self, last: Joint) -> None:
        """Show the result, and go back to any joint, until the user saves it or says no."""
        while True:
            print()
            self._show_table()
            asking.forget_keys()
            try:
                answer = steps.answer_to(lambda: asking.ask(_SAVE), self._show_table)
            except steps.Detour as detour:
                if detour.to == steps.QUIT:
                    raise typer.Abort from None
                if detour.to != steps.SKIP:
                    last = detour.to if isinstance(detour.to, Joint) else last
                    self._visit([last])
                continue
            if answer in steps.NO:
                self._declined = True
                raise typer.Abort
            if answer in ("", *steps.YES):
                self._client.send("cal save")
                print("Saved. Put the robot on the floor, and send stand.")
                return

    def _unsaved(self) -> bool:
        if self._client.send("status").get("unsaved"):
            return True
        reply = self._client.send("cal show")  # all that an older firmware has to go by
        values = values_in(reply)
        return not reply["saved"] and (values != self._at_start or not is_blank(values))

    def _leave_early(self, offer: bool) -> None:
        try:
            with interrupts.held():
                self._client.send("off")  # first: nothing may move while the user thinks
            if not (self._declined or self._unsaved()):
                return
            # Never from a pipe, whose next line was meant for another question.
            if offer and asking.attended() and not self._declined:
                asking.forget_keys()
                with contextlib.suppress(typer.Abort):
                    question = "\nThe servos are limp, and there are unsaved changes. Save them?"
                    if typer.confirm(question, default=None):
                        self._client.send("cal save")
                        print("Saved.")
                        return
        except (LinkError, CommandError) as error:
            print(f"\n{error}")
        print(f"\n{_NOT_SAVED}")
