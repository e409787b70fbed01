"""When and where a particle melts, and other analyses of molecular-dynamics trajectories.

Each analysis is a function of a path, a pattern, an array, ASE Atoms or an MDAnalysis Universe,
and returns a Result. Analysis takes frames one by one, and Client sends the same calls to a daemon.
"""
from . import _local, _native
from ._analysis import Analysis
from ._client import Client
from ._declarations import spellings, with_declaration
from ._error import Error, ResultWarning
from ._frames import Frames
from ._progress import Progress
from ._result import Result

__version__ = _native.DECLARATIONS["version"]
__all__ = ["Analysis", "Client", "Error", "Frames", "Progress", "Result", "ResultWarning"]

for _declared in _native.DECLARATIONS["analyses"]:
    for _name in spellings(_declared):
        globals()[_name] = with_declaration(_local.function_for(_declared), _name, _declared)
        setattr(Client, _name, with_declaration(Client._method_for(_declared), _name, _declared,
                                                is_method=True))
        __all__.append(_name)
