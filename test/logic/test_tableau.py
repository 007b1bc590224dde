from cltl_ros.logic.formula import FALSE, TRUE, Atom, Release, Until
from cltl_ros.logic.tableau import Tableau, fair_component


def test_an_eventuality_is_put_off_only_while_its_goal_is_false():
    tableau = Tableau(Until(TRUE, Atom("a")))
    assert tableau.ways(tableau.start, lambda _: [0]) == [0]
    (way,) = tableau.ways(tableau.start, lambda _: [])
    assert way & tableau.duties == tableau.start
    assert way & tableau.put_off


def test_a_broken_invariant_has_no_way_on():
    tableau = Tableau(Release(FALSE, Atom("a")))
    assert tableau.ways(tableau.start, lambda _: []) == []


def test_a_cycle_is_fair_only_if_each_duty_is_met_somewhere_on_it():
    assert fair_component([[(1, 0, None)], [(2, 0b01, None)], [(1, 0b10, None)]]) == {1, 2}
    assert fair_component([[(1, 0, None)], [(2, 0b01, None)], [(1, 0b11, None)]]) == set()
