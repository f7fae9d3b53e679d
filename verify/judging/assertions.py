"""Which comparisons of a run decide whether the code raises, as those in an ``assert`` do.

They are read from the bytecode. So no source is needed, and pytest's rewritten asserts and ``if ...: raise``
look the same as a plain one.
"""

import dis
import sys
from dataclasses import dataclass, field
from types import CodeType, FrameType

from submodcheck.verify.running.user_code import is_ours
from submodcheck.verify.tracing.recorder import Recorder
from submodcheck.verify.tracing.values import Value

_LEAVING = ("RETURN_", "RERAISE")


def asserting_offsets(code: CodeType) -> frozenset[int]:
    """The offsets of the instructions on the lines of each test that has a branch which can only raise."""
    doomed, lines, after = set[int](), set[int](), -1
    for each in reversed(list(dis.get_instructions(code))):
        jumps = each.opcode in dis.hasjrel
        ways = [each.argval] * jumps + [after] * (not each.opname.startswith(("JUMP_FORWARD", "JUMP_BACK")))
        fates = {way in doomed for way in ways}
        if each.opname == "RAISE_VARARGS" or (fates == {True} and not each.opname.startswith(_LEAVING)):
            doomed.add(each.offset)
        elif len(fates) == 2 and each.opname.startswith("POP_JUMP") and each.positions:
            first, last = each.positions.lineno, each.positions.end_lineno
            lines.update(range(first, (last or first) + 1) if first else ())
        after = each.offset
    return frozenset(2 * unit for unit, (line, *_) in enumerate(code.co_positions()) if line in lines)


class Assertions:
    """Remembers the offsets of each piece of code that it meets."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[CodeType, frozenset[int] | None]] = {}  # by id: hashing code is slow

    def is_inside(self, frame: FrameType | None) -> bool:
        """Whether the user's code is in such a test, in ``frame`` or in a caller."""
        reached = False
        while frame:
            if (known := self._known.get(id(code := frame.f_code))) is None:
                known = self._known[id(code)] = code, None if is_ours(frame) else asserting_offsets(code)
            if (offsets := known[1]) is not None:
                reached = True
                if frame.f_lasti in offsets:
                    return True
            elif reached:
                return False
            frame = frame.f_back
        return False


@dataclass
class AssertionRecorder(Recorder):
    """``asserted`` has the positions of the conditions that were first met inside an assertion."""

    assertions: Assertions = field(default_factory=Assertions)
    asserted: list[int] = field(default_factory=list)

    def compare(self, left: Value, symbol: str, right: Value) -> bool:
        position = len(self.conditions)
        outcome = Recorder.compare(self, left, symbol, right)
        if len(self.conditions) > position and self.assertions.is_inside(sys._getframe(2)):
            self.asserted.append(position)
        return outcome
