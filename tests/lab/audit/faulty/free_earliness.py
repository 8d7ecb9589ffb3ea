"""`simplified` with no charge for earliness."""

from . import simplified


def build(instance):
    model = simplified.build(instance)
    model.early.deactivate()
    return model
