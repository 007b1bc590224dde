import numpy as np

from cltl_ros.logic.lasso import fold, shift, until


def bits(text):
    return np.array([c == "1" for c in text])


def test_counters_fold_onto_the_loop():
    assert fold(np.arange(8), 4, 1).tolist() == [0, 1, 2, 3, 1, 2, 3, 1]


def test_the_last_step_is_followed_by_the_loop_start():
    assert (shift(bits("0100"), 1) == bits("1001")).all()


def test_until_looks_round_the_loop_but_not_back_into_the_prefix():
    assert (until(bits("1101"), bits("0100"), 1) == bits("1101")).all()
    assert (until(bits("1111"), bits("1000"), 1) == bits("1000")).all()
