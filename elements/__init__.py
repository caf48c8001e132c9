"""The element library: everything needed to assemble a boiler, and the streams that link it."""

from elements import (
    air_heaters,
    boundaries,
    cycle,
    draught,
    economics,
    environment,
    fuel,
    furnaces,
    junctions,
    streams,
    summary,
    surfaces,
    water,
)
from elements.air_heaters import *
from elements.boundaries import *
from elements.cycle import *
from elements.draught import *
from elements.economics import *
from elements.environment import *
from elements.fuel import *
from elements.furnaces import *
from elements.junctions import *
from elements.properties.fuels import dry_ash_free
from elements.smooth import mean_decay, soft_abs, soft_max, soft_min
from elements.streams import *
from elements.summary import *
from elements.surfaces import *
from elements.water import *
from flowsheet import keep_traces

__all__ = ["dry_ash_free", "mean_decay", "soft_abs", "soft_max", "soft_min"]
__all__ += air_heaters.__all__
__all__ += boundaries.__all__
__all__ += cycle.__all__
__all__ += draught.__all__
__all__ += economics.__all__
__all__ += environment.__all__
__all__ += fuel.__all__
__all__ += furnaces.__all__
__all__ += junctions.__all__
__all__ += streams.__all__
__all__ += summary.__all__
__all__ += surfaces.__all__
__all__ += water.__all__

keep_traces(__name__)
