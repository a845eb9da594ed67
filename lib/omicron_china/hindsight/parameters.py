"""What a reader can change in the hindsight chapter."""

from pydantic import Field

from omicron_china.inputs.parameters import Parameters, Replicates, Seed, Share


class December(Parameters):
    """The parameters of the page that reruns the projection for December."""

    elderly_coverage: Share = 0.866
    over_80_share: Share | None = None
    short_infectious_days: float = Field(default=2.1, ge=0.5, le=10)
    replicates: Replicates = 200
    seed: Seed = 1


class Disagreements(Parameters):
    """The parameters of the page on where the papers disagree."""

    generation_days: float = Field(default=3.3, ge=1, le=10)
    generation_shape: float = Field(default=3, ge=1, le=100)
    seed: Seed = 1
