"""Makes warnings errors in every build, also one started without -W."""

from sphinx.application import Sphinx


def setup(app: Sphinx) -> dict[str, bool]:
    app.warningiserror = True
    return {"parallel_read_safe": True}
