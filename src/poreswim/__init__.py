"""Which way of swimming explores a porous material best?"""

from poreswim import aliases as _aliases

__version__ = "0.2.0"
_aliases.install()
