"""Vehicle routing with several time windows a customer and fuzzy demand.

The names in `__all__` are the public interface, and keep working in later releases. The subpackages are not public.
`__init__.pyi` lists them. Each is imported on first use, so that Numba, Pyomo and Matplotlib load only when needed.
"""

import lazy_loader as _lazy_loader

_public_name, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("fuzzyvrp")
    return _public_name(name)
