within HESS;
package Units "SI types"
  extends HESS.Icons.Package;
  type Angle = Real(final quantity="Angle", final unit="rad", displayUnit="deg");
  type AngularFrequency = Real(final quantity="AngularFrequency", final unit="rad/s");
  type AngularVelocity = Real(final quantity="AngularVelocity", final unit="rad/s");
  type ApparentPower = Real(final quantity="Power", final unit="V.A");
  type Area = Real(final quantity="Area", final unit="m2");
  type Capacitance = Real(final quantity="Capacitance", final unit="F");
  type Charge = Real(final quantity="ElectricCharge", final unit="C");
  type Conductance = Real(final quantity="Conductance", final unit="S");
  type Current = Real(final quantity="ElectricCurrent", final unit="A");
  type Density = Real(final quantity="Density", final unit="kg/m3");
  type Energy = Real(final quantity="Energy", final unit="J");
  type Frequency = Real(final quantity="Frequency", final unit="Hz");
  type Inductance = Real(final quantity="Inductance", final unit="H");
  type Inertia = Real(final quantity="MomentOfInertia", final unit="kg.m2");
  type Irradiance = Real(final quantity="Irradiance", final unit="W/m2");
  type Length = Real(final quantity="Length", final unit="m");
  type Mass = Real(final quantity="Mass", final unit="kg");
  type PerUnit = Real(final unit="1");
  type Power = Real(final quantity="Power", final unit="W");
  type ReactivePower = Real(final quantity="Power", final unit="var");
  type Resistance = Real(final quantity="Resistance", final unit="Ohm");
  type RotationalDamping = Real(final quantity="RotationalDampingConstant", final unit="N.m.s/rad");
  type RotationalStiffness = Real(final quantity="RotationalSpringConstant", final unit="N.m/rad");
  type Temperature = Real(final quantity="ThermodynamicTemperature", final unit="K", displayUnit="degC", min=0, nominal=300);
  type Time = Real(final quantity="Time", final unit="s");
  type Torque = Real(final quantity="Torque", final unit="N.m");
  type Velocity = Real(final quantity="Velocity", final unit="m/s");
  type Voltage = Real(final quantity="ElectricPotential", final unit="V");
  annotation (
    Icon(graphics={Text(extent={{-60,60},{60,-60}}, textString="SI")}),
    Documentation(info="<html><p>Quantities and units match the Modelica Standard Library's.</p></html>"));
end Units;
