"""The search for the signs by which lines add up."""

import numpy as np
import pytest

from ioflow.readers.detection.signs import balancing_signs


def found(lines, signs, thorough):
    allowed = np.full(lines.shape[1], 0.01)
    return balancing_signs(lines, np.ones(len(lines)), signs @ lines, allowed, thorough).tolist()


@pytest.mark.parametrize("count", [3, 12, 60])
def test_a_memo_and_a_deduction_are_found_among_more_lines_than_sectors(count):
    random = np.random.default_rng(count)
    lines, signs = random.uniform(0, 100, (count, 10)), np.ones(count)
    signs[random.choice(count, 2, replace=False)] = 0, -1
    assert found(lines, signs, thorough=False) == signs.tolist()


def test_only_a_thorough_search_takes_on_very_many_lines():
    lines, signs = np.random.default_rng(0).uniform(0, 100, (100, 30)), np.ones(100)
    signs[7] = -1
    assert found(lines, signs, thorough=False) == [1] * 100
    assert found(lines, signs, thorough=True) == signs.tolist()
