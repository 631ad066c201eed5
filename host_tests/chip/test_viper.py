"""The whole-number code as Xtensa machine code, with the chip's 32-bit floats around it."""

import json

import numpy as np
import pytest

import oracles
from emulator import chip, flash
from emulator.script import expect
from hexapod_tools.board.build import build
from rig import ROOT, read_robot, read_wiring
from scripts import whole_numbers


def answers_of_the_chip(folder, cases):
    # Unpacked, as the script imports modules that packing would join.
    build(read_robot("default"), read_wiring("esp32-direct"), folder, "xtensawin", packed=False)
    (folder / "cases.json").write_text("".join(json.dumps(case) + "\n" for case in cases))
    content = flash.with_tree(folder, ROOT / "host_tests" / "scripts" / "whole_numbers.py")
    run = chip.run(content, expect(">>>"))
    assert "no more cases" in run.lines, run.console[-500:]
    return [json.loads(line[7:]) for line in run.lines if line.startswith("answer ")]


def test_it_passes_the_same_judges_and_agrees_with_cpython(tmp_path):
    cases = [["solve", [*oracles.solver_case(seed, 10), 0]] for seed in range(12)]
    cases += [["radius", oracles.reach_case(seed, 6, 25 * (seed % 2))] for seed in range(10)]
    cases += [["solve", [*oracles.solver_case(seed, 10, offsets=True), 0]] for seed in range(4)]
    cases += [["radius", oracles.reach_case(seed, 6, 25, offsets=True)] for seed in range(3)]
    cases += [["pulses", oracles.servo_case(seed)] for seed in range(5)]
    cases += [["read", [oracles.any_lines(seed, 100)]] for seed in range(3)]
    verdicts = []
    for (name, case), answer in zip(cases, answers_of_the_chip(tmp_path, cases), strict=True):
        here = getattr(whole_numbers, name)(*case)
        if name == "solve":
            for posture, there, expected in zip(case[1], answer, here, strict=True):
                oracles.check_solve(case[0], posture, there)
                verdicts.append((there[0], expected[0]))
        elif name == "radius":
            assert answer == pytest.approx(here, abs=oracles.CLOSE)
        elif name == "pulses":
            oracles.check_pulses(case, answer)
        else:
            for there, expected in zip(answer, here, strict=True):
                if isinstance(expected, list):
                    expected = [expected[0], pytest.approx(expected[1], rel=1e-6)]
                assert there == expected
    # A float's last bit can tip a case that is on an edge.
    assert np.mean([there == expected for there, expected in verdicts]) > 0.95
    assert sum(not there for there, _ in verdicts) > 20
