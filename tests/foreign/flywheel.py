"""For PythonFMU: a store in kW and per cent that counts charging as positive, and loses a tenth both ways."""

from pythonfmu import Boolean, Fmi2Causality, Fmi2Slave, Fmi2Variability, Integer, Real
from pythonfmu.enums import Fmi2Status


class Flywheel(Fmi2Slave):
    def __init__(self, **keys):
        super().__init__(**keys)
        self.size, self.start, self.units, self.breaks = 1.0, 50.0, 1, False
        self.order = self.taken = self.heat = 0.0
        fixed = {"causality": Fmi2Causality.parameter, "variability": Fmi2Variability.fixed}
        for variable in (Real("size", **fixed), Real("start", **fixed), Integer("units", **fixed)):
            self.register_variable(variable)
        self.register_variable(Boolean("breaks", **fixed))
        self.register_variable(Real("order", causality=Fmi2Causality.input))
        self.content = self.level = 0.0
        for name in ("taken", "level", "content", "heat"):
            self.register_variable(Real(name, causality=Fmi2Causality.output))

    def exit_initialization_mode(self):
        self.level, self.content = self.start, self.start / 100 * self.size * self.units

    def do_step(self, time, step):
        if self.breaks and time >= 3:
            self.log("The bearing broke.", Fmi2Status.error)
            return False
        self.taken = self.order
        self.heat += 0.1 * abs(self.taken) * step / 3600
        self.content += (self.taken - 0.1 * abs(self.taken)) * step / 3600
        self.level = 100 * self.content / (self.size * self.units)
        return True
