"""`simplified` with nothing against a cycle of jobs that take no time."""

from . import simplified


def build(instance):
    model = simplified.build(instance)
    model.instant_ranks_rise.deactivate()
    return model
