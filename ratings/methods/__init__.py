"""The methods that come with the product, one YAML file each."""

from importlib.resources import files

DEFAULT = "standard-2026"


def bundled() -> dict[str, str]:
    """Each bundled method's text, by its id."""
    paths = sorted(files(__name__).iterdir(), key=lambda path: path.name)
    return {
        path.name.removesuffix(".yaml"): path.read_text(encoding="utf-8")
        for path in paths
        if path.name.endswith(".yaml")
    }
