"""For PythonFMU3, both ways: a generator whose power follows gain * wind with a lag of 5 s, and counts as negative."""

import math

from pythonfmu3 import Float64, Fmi3Causality, Fmi3Initial, Fmi3Slave, Fmi3Variability, ModelExchange, Unit


class Turbine(Fmi3Slave, ModelExchange):
    def __init__(self, **keys):
        super().__init__(**keys)
        self.time, self.gain, self.wind, self.power, self.rate = 0.0, 1.0, 0.0, 0.0, 0.0
        self.register_units([Unit(name="kW"), Unit(name="m/s")])
        moving = {"variability": Fmi3Variability.continuous}
        self.register_variable(Float64("time", causality=Fmi3Causality.independent, **moving))
        self.register_variable(
            Float64("power", causality=Fmi3Causality.output, unit="kW", start=0, initial=Fmi3Initial.exact, **moving)
        )
        self.register_variable(Float64("rate", causality=Fmi3Causality.local, derivative=1, **moving))
        self.register_variable(Float64("wind", causality=Fmi3Causality.input, unit="m/s", **moving))
        self.register_variable(Float64("gain", causality=Fmi3Causality.parameter, variability=Fmi3Variability.fixed))

    def get_continuous_state_derivatives(self):
        self.rate = (-self.gain * self.wind - self.power) / 5
        return [self.rate]

    def do_step(self, time, step):
        self.power -= (-self.gain * self.wind - self.power) * math.expm1(-step / 5)
        return True
