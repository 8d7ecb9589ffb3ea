"""Lets a notebook show an instance or a result."""

import pkgutil


class ShownInNotebooks:
    """What draws it lies in the lab, and is loaded only when a notebook asks."""

    def _repr_html_(self) -> str:
        return str(pkgutil.resolve_name("mipsched.lab.notebook:shown")(self))
