from functools import cache

import pytest

from cltl_ros import api


@pytest.fixture(scope="session")
def planned(examples):
    """Gives an example mission and its plan, each made once."""

    @cache
    def get(name, tau=None):
        mission = api.load(examples / f"{name}.yaml", tau=tau)
        return mission, api.plan(mission)

    return get
