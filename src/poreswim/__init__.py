"""Which way of swimming explores a porous material best?"""

__version__ = "0.1.0"
