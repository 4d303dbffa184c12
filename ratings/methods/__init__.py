"""The methods that come with the product, one YAML file each."""

from importlib.resources import files

DEFAULT = "standard-2026"  # where no method is named and none has been published
RECOMMENDED = "mainstream-2026"  # what a new firm is offered first


def bundled() -> dict[str, str]:
    """Each bundled method's text, by its id."""
    paths = sorted(files(__name__).iterdir(), key=lambda path: path.name)
    return {
        path.name.removesuffix(".yaml"): path.read_text(encoding="utf-8")
        for path in paths
        if path.name.endswith(".yaml")
    }
